import { within } from '@oncommit/resilience/internal';
import type { DrainResult } from '../delivery.js';
import type { Engine } from '../engine/engine.js';
import { Relay } from './relay.js';
import { Turns } from './turns.js';

/** Keeps a relay running for as long as anyone needs one: the application, or calls of `drain`. */
export class RelayControl {
  current: Relay | undefined;
  private standing = false;
  private drains = 0;
  /** Starts and stops take turns. */
  private readonly changes = new Turns();

  constructor(private readonly engine: Engine) {}

  async start(): Promise<void> {
    this.standing = true;
    await this.ensureStarted();
  }

  stop(): Promise<void> {
    this.standing = false;
    return this.inTurn(() => this.end(this.engine.settings.shutdownGrace));
  }

  async drain(timeout: number | undefined): Promise<DrainResult> {
    const deadline = performance.now() + (timeout ?? Infinity);
    let timedOut = false;
    this.drains++;
    const relay = await this.ensureStarted().catch((error) => (this.drains--, Promise.reject(error)));
    const before = { ...relay.progress };
    try {
      const draining = relay.drain(() => !timedOut);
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
      const relay = new Relay(this.engine);
      await relay.start();
      return (this.current = relay);
    });
  }

  private async end(grace: number): Promise<void> {
    await this.current?.stop(grace);
    this.current = undefined;
  }

  private inTurn<T>(step: () => Promise<T>): Promise<T> {
    return this.changes.take(() => this.engine.background(step));
  }
}
