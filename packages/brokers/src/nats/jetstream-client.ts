/** The part of a JetStream client that the transport uses. Those of `@nats-io/jetstream` 3 and `nats` 2 both fit. */
export interface JetStreamClient {
  publish(subject: string, data: Uint8Array, options: { msgID: string }): Promise<unknown>;
  jetstreamManager(): Promise<JetStreamManager>;
  consumers: { get(stream: string, name: string): Promise<JetStreamConsumer> };
}

export interface JetStreamManager {
  streams: {
    names(subject: string): { next(): Promise<string[]> };
    getMessage(stream: string, query: { seq: number }): Promise<StoredMessage | null>;
  };
  consumers: {
    add(stream: string, config: object): Promise<unknown>;
    update(stream: string, name: string, config: object): Promise<unknown>;
    info(stream: string, name: string): Promise<ConsumerInfo>;
  };
}

export interface ConsumerInfo {
  config: {
    ack_policy: string;
    deliver_policy: string;
    filter_subject?: string;
    ack_wait?: number;
    max_ack_pending?: number;
    max_deliver?: number;
  };
  ack_floor: { stream_seq: number };
}

export interface JetStreamConsumer {
  consume(options: {
    max_messages: number;
    abort_on_missing_resource: boolean;
    callback: (message: DeliveredMessage) => void;
  }): Promise<{ close(): Promise<unknown>; closed(): Promise<unknown> }>;
}

export interface NatsHeaders {
  keys(): string[];
  get(name: string): string;
}

export interface DeliveredMessage {
  data: Uint8Array;
  headers: NatsHeaders | undefined;
  info: { streamSequence: number; deliverySequence: number; redelivered: boolean; timestampNanos: number };
  ack(): void;
  nak(): void;
  working(): void;
}

export interface StoredMessage {
  data: Uint8Array;
  header: NatsHeaders | undefined;
  seq: number;
  /** RFC 3339, with nanoseconds. */
  timestamp: string;
}

export const CONSUMER_NOT_FOUND = 10014;
export const NO_MESSAGE_FOUND = 10037;
export const OVER_STREAM_LIMIT = 10054;

/** JetStream's own number for an error. Version 2 of the client keeps it elsewhere than version 3. */
export function apiCodeOf(error: unknown): unknown {
  const { api_error, code } = (error ?? {}) as { api_error?: { err_code?: number }; code?: unknown };
  return api_error?.err_code ?? code;
}
