import { TransactionTimeoutError } from '@oncommit/core';
import type { ConnectionObserver, Checkout } from '@oncommit/core/internal';
import { startTimer } from '@oncommit/resilience/internal';
import type { SilentConnectionError } from '../../errors.js';
import type { Watchdog } from '../upkeep/watchdog.js';

interface Timeout {
  /** The milliseconds that were left at `since`. */
  left: number;
  since: number;
  timer: NodeJS.Timeout | undefined;
  readonly expire: () => void;
}

/**
 * Follows the connections that one delivery or group asks for. It stops the listener's timeout during each wait, and
 * tells a failure of the pool or the network from one of the listener.
 */
export class ConnectionUse implements ConnectionObserver {
  private waits = 0;
  private held = 0;
  /** Why it got no connection, or lost one. */
  private trouble: unknown;
  private timeout: Timeout | undefined;

  constructor(private readonly watchdog: Pick<Watchdog, 'watch' | 'released'>) {}

  /** Calls `expire` after `limit` milliseconds, not counting those spent waiting for a connection. */
  startAttempt(limit: number | undefined, expire: () => void): void {
    this.trouble = undefined;
    if (limit === undefined) return;
    this.timeout = { left: limit, since: 0, timer: undefined, expire };
    if (this.waits === 0) this.resumeTimeout();
  }

  endAttempt(): void {
    clearTimeout(this.timeout?.timer);
    this.timeout = undefined;
  }

  /** If the attempt that ended with `error` failed for want of a working connection, the error that says so. */
  troubleBehind(error: unknown): unknown {
    const timedOutWaiting = error instanceof TransactionTimeoutError && this.waits > 0 && this.held === 0;
    return timedOutWaiting ? error : this.trouble;
  }

  /** Counts a wait that comes ahead of the pool's own. */
  async waitFor(admission: Promise<void>): Promise<void> {
    this.requested();
    await admission;
    this.endWait();
  }

  requested(): void {
    const { timeout } = this;
    if (this.waits++ > 0 || !timeout) return;
    clearTimeout(timeout.timer);
    timeout.left -= performance.now() - timeout.since;
  }

  refused(error: unknown): void {
    this.endWait();
    // A listener that needs more connections than the pool has would be refused for ever, so only the first counts.
    if (this.held === 0 && this.waits === 0) this.trouble = error;
  }

  lent(checkout: Checkout, replica: boolean): void {
    this.endWait();
    this.held++;
    this.watchdog.watch(checkout, replica, this);
  }

  released(checkout: Checkout): void {
    this.held--;
    this.watchdog.released(checkout);
  }

  dropped(error: SilentConnectionError): void {
    this.trouble = error;
  }

  private endWait(): void {
    if (--this.waits === 0) this.resumeTimeout();
  }

  private resumeTimeout(): void {
    const { timeout } = this;
    if (!timeout) return;
    timeout.since = performance.now();
    timeout.timer = startTimer(Math.max(0, timeout.left), timeout.expire);
  }
}
