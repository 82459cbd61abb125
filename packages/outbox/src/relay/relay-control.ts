import { within } from '@oncommit/resilience/internal';
import type { DrainResult } from '../delivery.js';
import { SerialQueue } from '../serial-queue.js';
import { Relay, type RelayParts } from './relay.js';

/** Keeps a relay running for as long as anyone needs one: the application, or calls of `drain`. */
export class RelayControl {
  current: Relay | undefined;
  private standing = false;
  private drains = 0;
  /** Starts and stops take turns. */
  private readonly changes = new SerialQueue();

  constructor(private readonly parts: RelayParts) {}

  async start(): Promise<void> {
    this.standing = true;
    await this.ensureStarted();
  }

  stop(): Promise<void> {
    this.standing = false;
    return this.inTurn(() => this.end(this.parts.settings.shutdownGrace));
  }

  async drain(timeout: number | undefined): Promise<DrainResult> {
    const deadline = performance.now() + (timeout ?? Infinity);
    let timedOut = false;
    this.drains++;
    let relay: Relay;
    let before: Relay['progress'];
    try {
      relay = await this.ensureStarted();
      before = { ...relay.progress };
      const draining = this.parts.host.background(() => relay.drain(() => !timedOut));
      if (timeout === undefined) await draining;
      else await within(Math.max(0, deadline - performance.now()), draining, () => void (timedOut = true));
    } finally {
      this.drains--;
      await this.inTurn(async () => (this.standing || this.drains > 0 ? undefined : this.end(0)));
    }
    const { completed, failed } = relay.progress;
    return { completed: completed - before.completed, failed: failed - before.failed, timedOut };
  }

  private ensureStarted(): Promise<Relay> {
    return this.inTurn(async () => {
      if (this.current) return this.current;
      const relay = new Relay(this.parts);
      await relay.start();
      return (this.current = relay);
    });
  }

  private async end(grace: number): Promise<void> {
    await this.current?.stop(grace);
    this.current = undefined;
  }

  private inTurn<T>(step: () => Promise<T>): Promise<T> {
    return this.changes.run(() => this.parts.host.background(step));
  }
}
