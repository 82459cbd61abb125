export type { KafkaClient } from './kafka-client.js';
export { KafkaTransport, type KafkaTransportOptions } from './kafka-transport.js';
export { PlatformaticKafkaTransport, type PlatformaticKafkaTransportOptions } from './platformatic-transport.js';
