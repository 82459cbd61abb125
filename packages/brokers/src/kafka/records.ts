import { isUtf8 } from 'node:buffer';
import { textHeaders } from '../transport/text.js';
import type { ReceivedMessage } from '../transport/transport.js';

/** The `acks` that makes a send wait for every in-sync replica. */
export const ALL_REPLICAS = -1;
/** Half of the broker's default limit for a record batch, which leaves room for keys and headers. */
export const BATCH_LIMITS = { count: 200, bytes: 500_000 };

interface FetchedRecord {
  offset: string | bigint;
  timestamp: string | bigint;
  key?: Buffer | null;
  value?: Buffer | null;
  headers?: object;
}

/** The time is part of the id, because a topic that is made anew counts from 0 again. */
export function toReceived(topic: string, partition: number, record: FetchedRecord): ReceivedMessage {
  const { offset, timestamp, key, value, headers } = record;
  return {
    id: `${topic}:${partition}:${offset}:${timestamp}`,
    key: key?.toString(isUtf8(key) && !key.includes(0) ? 'utf8' : 'hex'),
    body: value ?? Buffer.alloc(0),
    headers: textHeaders(headers),
  };
}
