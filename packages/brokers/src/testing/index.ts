export {
  transportConformance,
  type ConformanceCase,
  type ConformanceSuite,
  type TransportConformanceOptions,
} from './conformance.js';
export { MemoryTransport } from './memory-transport.js';
export type { TransportSubject } from './harness.js';
