import { InvalidMessageError, messageOf } from '../errors.js';
import type { ReceivedMessage } from '../transport/transport.js';

/** The payload of the dead delivery that keeps a refused message. */
export interface DeadLetter {
  readonly reason: string;
  /** The message's bytes: at most the first 32 MiB, or 4 MiB on MySQL. */
  readonly body: Buffer;
  /** How many bytes the message had. */
  readonly size: number;
  readonly headers: Readonly<Record<string, string>>;
  /** The broker's own identity and key for the message. */
  readonly id?: string;
  readonly key?: string;
}

export const DEAD_LETTER = 'oncommit.dead-letter';

const MOST_BYTES = 32 * 1024 * 1024;
const MOST_REASON = 2000;

export function toDeadLetter(
  { id, key, body, headers }: ReceivedMessage,
  error: unknown,
  mostBytes = MOST_BYTES,
): DeadLetter {
  const kept = body.subarray(0, mostBytes);
  const reason = messageOf(error).slice(0, MOST_REASON);
  return { reason, body: kept, size: body.length, headers, id, key };
}

export function fromDeadLetter({ id, key, body, size, headers }: DeadLetter): ReceivedMessage {
  if (body.length < size) {
    throw new InvalidMessageError(`Only ${body.length} of its ${size} bytes were kept. Have it sent again.`);
  }
  // Whoever retries a dead letter has decided that it is no duplicate.
  return { id, key, body: Buffer.from(body), headers, redelivered: false };
}
