import { Logger } from '@nestjs/common';
import { NonRetryableError, RetryableError } from '@oncommit/resilience';
import { pause, RetrySchedule } from '@oncommit/resilience/internal';
import { labelOf, messageOf } from '../errors.js';
import type { InboundRoute } from '../options.js';
import type { ReceivedMessage } from '../transport/transport.js';
import type { Intake } from './intake.js';
import type { Receipt } from '../receipt.js';

const PACE = { strategy: 'exponential-jitter', initialDelay: 100, maxDelay: '10s' } as const;
const ENDLESS = new RetrySchedule(PACE, { maxAttempts: Infinity });

/** How long to wait after this many failures in a row, where giving up is no choice. */
export function backoff(failures: number): number {
  return ENDLESS.next(undefined, failures) as number;
}

/** Decides what follows when a route's messages cannot be stored. */
export class Attempts {
  private readonly logger = new Logger('Brokers');
  private readonly retry: RetrySchedule;

  constructor(private readonly intake: Intake) {
    this.retry = new RetrySchedule(PACE, { maxAttempts: 20 }, intake.route.retry);
  }

  get route(): InboundRoute {
    return this.intake.route;
  }

  /** One attempt. If it rejects, the sender must send the message again. */
  async once(message: ReceivedMessage): Promise<Receipt> {
    try {
      return (await this.intake.store([message]))[0] as Receipt;
    } catch (error) {
      if (error instanceof NonRetryableError) return this.intake.giveUp(message, error);
      throw error;
    }
  }

  /** One attempt for each. Resolves to those that failed, and those that wait behind them with the same key. */
  async onceEach(messages: readonly ReceivedMessage[]): Promise<ReceivedMessage[]> {
    const failed: ReceivedMessage[] = [];
    for (const message of await this.together(messages)) {
      try {
        if (message.key !== undefined && failed.some(({ key }) => key === message.key)) failed.push(message);
        else await this.once(messages.length > 1 ? repeated(message) : message);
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
    for (const message of await this.together(messages)) {
      await this.persist(messages.length > 1 ? repeated(message) : message, signal);
    }
  }

  /** Tries several messages in one commit. Resolves to those that are left to try one by one. */
  private async together(messages: readonly ReceivedMessage[]): Promise<readonly ReceivedMessage[]> {
    if (messages.length <= 1) return messages;
    return this.intake.store(messages).then(
      () => [],
      () => messages,
    );
  }

  /** An outage is waited out. A failure counts only if the database took the writes, or the route asked for a retry. */
  private async persist(message: ReceivedMessage, signal: AbortSignal): Promise<void> {
    let counted = 0;
    for (let failures = 1; ; failures++, message = repeated(message)) {
      signal.throwIfAborted();
      let counts = false;
      try {
        return void (await this.intake.store([message], () => (counts = true)));
      } catch (error) {
        counts ||= error instanceof RetryableError;
        const delay = counts ? this.retry.next(error, ++counted) : backoff(failures);
        if (delay === undefined && (await this.intake.giveUp(message, error).catch(() => false))) return;
        this.log(error, 'It will try again');
        await pause(delay ?? backoff(failures), signal);
      }
    }
  }

  private log(error: unknown, next: string): void {
    this.logger.error(`${labelOf(this.intake.route)} could not store a message. ${next}. ${messageOf(error)}`);
  }
}

/** An attempt that failed may have committed all the same. */
function repeated(message: ReceivedMessage): ReceivedMessage {
  return { ...message, redelivered: true };
}
