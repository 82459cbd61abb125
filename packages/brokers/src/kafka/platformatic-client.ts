/** The part of the module `@platformatic/kafka` that the transport uses. */
export interface PlatformaticKafka {
  Producer: new (options: never) => object;
  Consumer: new (options: never) => object;
  compatibilityPartitioner(message: never, key: Buffer): number;
}

export interface ProducedMessage {
  topic: string;
  key: Buffer | undefined;
  value: Buffer;
  headers: Record<string, string>;
}

export interface Producer {
  send(options: { acks: number; messages: ProducedMessage[] }): Promise<unknown>;
  close(): Promise<void>;
}

export interface ConsumedMessage {
  topic: string;
  partition: number;
  offset: bigint;
  leaderEpoch: number;
  timestamp: bigint;
  key: Buffer | undefined;
  value: Buffer | undefined;
  headerEntries: [name: Buffer | undefined, value: Buffer | undefined][];
}

export interface MessageStream extends AsyncIterable<ConsumedMessage> {
  read(): ConsumedMessage | null;
  on(event: 'error', listener: (error: unknown) => void): unknown;
}

export interface Consumer {
  readonly assignments: { topic: string; partitions: number[] }[] | null;
  readonly connections: { close(): Promise<void> };
  consume(options: object): Promise<MessageStream>;
  commit(options: {
    offsets: { topic: string; partition: number; offset: bigint; leaderEpoch: number }[];
  }): Promise<void>;
  close(force: boolean): Promise<void>;
  on(event: 'error' | 'consumer:heartbeat:stalled', listener: (error: unknown) => void): unknown;
}

/** The client's errors nest, and the outer ones say only that something "failed 4 times". This names the innermost. */
export function withRootCause(error: unknown): unknown {
  let root = error as { errors?: unknown[]; cause?: unknown; message?: string } | undefined;
  for (let depth = 0; depth < 10; depth++) {
    const inner = root?.errors?.at(-1) ?? root?.cause;
    if (!inner) break;
    root = inner;
  }
  return root === error ? error : new Error(`${(error as Error).message} ${root?.message}`, { cause: error });
}
