import { Logger } from '@nestjs/common';
import { TransactionContext } from '@oncommit/core';
import { inTenant } from '@oncommit/core/internal';
import { ignore, pause, within } from '@oncommit/resilience/internal';
import { once } from 'node:events';
import { BrokerSetupError, messageOf } from '../errors.js';
import type { Subscriber, Subscription } from '../transport/transport.js';
import { backoff, type RetryingWriter } from './retrying-writer.js';

export type Target = Pick<Subscriber, 'topic' | 'group' | 'maxInFlight'>;

/** How long start-up and shutdown wait for a broker that does not answer. */
const BROKER_TIMEOUT = 10_000;
/** A subscription that lasted this long was healthy, so the back-off starts again from its shortest delay. */
const HEALTHY_AFTER = 5000;

/** Keeps one route subscribed, whatever happens to the broker. */
export class Consumer {
  private readonly logger = new Logger('Brokers');
  private readonly stopping = new AbortController();
  private running: Promise<void> = Promise.resolve();

  constructor(
    private readonly label: string,
    private readonly target: Target,
    private readonly subscribe: (subscriber: Subscriber) => Promise<Subscription>,
    private readonly writer: RetryingWriter,
  ) {}

  /** Waits for the first attempt to subscribe. A broker that is down does not stop start-up, but a wrong set-up does. */
  start(): Promise<void> {
    const attempted = new Promise<void>((resolve, reject) => (this.running = this.run(resolve, reject)));
    return within(BROKER_TIMEOUT, attempted, ignore);
  }

  /** Lets the batch in hand commit and be acknowledged. */
  stop(): Promise<void> {
    this.stopping.abort();
    return within(BROKER_TIMEOUT, this.running, ignore);
  }

  private async run(started: () => void, refuse: (error: Error) => void): Promise<void> {
    const { signal } = this.stopping;
    const where = `${this.label} cannot receive from ${JSON.stringify(this.target.topic)}.`;
    for (let round = 1, failures = 1; !signal.aborted; round++, failures++) {
      const since = Date.now();
      const error = await this.holdSubscription(started).catch((error: unknown) => error);
      if (signal.aborted) break;
      if (round === 1 && error instanceof BrokerSetupError && Date.now() - since < BROKER_TIMEOUT) {
        return refuse(new BrokerSetupError(`${where} ${error.message}`, { cause: error }));
      }
      started();
      this.logger.error(`${where} It will try again. ${messageOf(error)}`);
      if (Date.now() - since > HEALTHY_AFTER) failures = 1;
      await pause(backoff(failures), signal).catch(ignore);
    }
    started();
  }

  /** Subscribes, and resolves to the reason once that subscription has ended. */
  private async holdSubscription(subscribed: () => void): Promise<unknown> {
    const ending = new AbortController();
    const end = (reason?: unknown): void => ending.abort(reason);
    const ended = once(ending.signal, 'abort');
    this.stopping.signal.addEventListener('abort', end);
    try {
      const subscription = await this.subscribe(this.subscriberUntil(ending.signal, end));
      subscribed();
      await ended;
      await subscription.close().catch(ignore);
      return ending.signal.reason;
    } finally {
      this.stopping.signal.removeEventListener('abort', end);
    }
  }

  /** A transport may call back in the context of any code that used its connection, so each batch is detached. */
  private subscriberUntil(signal: AbortSignal, fail: (error: unknown) => void): Subscriber {
    let failedBatches = 0;
    return {
      ...this.target,
      fail,
      receive: (messages) => apart(() => this.writer.untilStored(messages, signal)),
      tryReceive: async (messages) => {
        const failed = await apart(() => this.writer.onceEach(messages));
        // While nothing can be stored, polling at full speed would use up a receive of every message in the queue.
        failedBatches = failed.length === messages.length ? failedBatches + 1 : 0;
        if (failedBatches > 0) await pause(backoff(failedBatches), signal).catch(ignore);
        return failed;
      },
    };
  }
}

/** A client calls back in the context of whoever opened its socket, whose transaction and tenant are not the message's. */
function apart<T>(work: () => T): T {
  return TransactionContext.detach(() => inTenant(undefined, work));
}
