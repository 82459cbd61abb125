import { Logger } from '@nestjs/common';
import { NonRetryableError, RetryableError } from '@oncommit/resilience';
import { pause, RetrySchedule } from '@oncommit/resilience/internal';
import { labelOf, messageOf } from '../errors.js';
import type { InboundRoute } from '../options.js';
import type { ReceivedMessage } from '../transport/transport.js';
import type { MessageWriter } from './message-writer.js';
import type { Receipt } from '../receipt.js';

const BACKOFF = { strategy: 'exponential-jitter', initialDelay: 100, maxDelay: '10s' } as const;
const ENDLESS = new RetrySchedule(BACKOFF, { maxAttempts: Infinity });

/** How long to wait after this many failures in a row, for work that is never given up. */
export function backoff(failures: number): number {
  return ENDLESS.next(undefined, failures) as number;
}

/** Stores a route's messages, and decides what follows when that fails: another attempt, or a dead letter. */
export class RetryingWriter {
  private readonly logger = new Logger('Brokers');
  private readonly retry: RetrySchedule;

  constructor(private readonly writer: MessageWriter) {
    this.retry = new RetrySchedule(BACKOFF, { maxAttempts: 20 }, writer.route.retry);
  }

  get route(): InboundRoute {
    return this.writer.route;
  }

  /** One attempt. If it rejects, the sender must send the message again. */
  async once(message: ReceivedMessage): Promise<Receipt> {
    try {
      return (await this.writer.store([message]))[0] as Receipt;
    } catch (error) {
      if (error instanceof NonRetryableError) return this.writer.giveUp(message, error);
      throw error;
    }
  }

  /** One attempt for each. Resolves to those that failed, and those that wait behind them with the same key. */
  async onceEach(messages: readonly ReceivedMessage[]): Promise<ReceivedMessage[]> {
    const failed: ReceivedMessage[] = [];
    for (const message of await this.storeTogether(messages)) {
      try {
        if (message.key !== undefined && failed.some(({ key }) => key === message.key)) failed.push(message);
        else await this.once(messages.length > 1 ? asRedelivered(message) : message);
      } catch (error) {
        this.log(error, 'The broker will deliver it again');
        failed.push(message);
      }
    }
    return failed;
  }

  /** Goes on until all are stored, in order. Rejects only when the signal aborts. */
  async untilStored(messages: readonly ReceivedMessage[], signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    for (const message of await this.storeTogether(messages)) {
      await this.persist(messages.length > 1 ? asRedelivered(message) : message, signal);
    }
  }

  /** Tries several messages in one commit. Resolves to those that are left to try one by one. */
  private async storeTogether(messages: readonly ReceivedMessage[]): Promise<readonly ReceivedMessage[]> {
    if (messages.length <= 1) return messages;
    try {
      await this.writer.store(messages);
      return [];
    } catch {
      return messages;
    }
  }

  /**
   * A failure uses up an attempt only if the database had taken the writes, or the route asked for a retry. So an
   * outage, or a message that waits for newer code, never ends in a dead letter.
   */
  private async persist(message: ReceivedMessage, signal: AbortSignal): Promise<void> {
    let counted = 0;
    for (let failures = 1; ; failures++, message = asRedelivered(message)) {
      signal.throwIfAborted();
      let counts = false;
      try {
        await this.writer.store([message], () => (counts = true));
        return;
      } catch (error) {
        counts ||= error instanceof RetryableError;
        const delay = counts ? this.retry.next(error, ++counted) : backoff(failures);
        if (delay === undefined && (await this.writer.giveUp(message, error).catch(() => false))) return;
        this.log(error, 'It will try again');
        await pause(delay ?? backoff(failures), signal);
      }
    }
  }

  private log(error: unknown, next: string): void {
    this.logger.error(`${labelOf(this.writer.route)} could not store a message. ${next}. ${messageOf(error)}`);
  }
}

/** An attempt that failed may have committed all the same, so the next must not take the message as surely new. */
function asRedelivered(message: ReceivedMessage): ReceivedMessage {
  return { ...message, redelivered: true };
}
