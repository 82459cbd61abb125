export { adapterConformance } from './suite/adapter-conformance.js';
export type {
  AdapterConformanceOptions,
  AdapterSubject,
  ConformanceCase,
  ConformanceDialect,
  ConformanceSuite,
  RunSql,
} from './subject.js';
