import { within } from '@oncommit/resilience/internal';
import type { DrainResult } from '../delivery.js';
import { SerialQueue } from '../serial-queue.js';
import { confined, Drains } from './drains.js';
import { Relay, type RelayParts } from './relay.js';

/** Keeps a relay running for as long as anyone needs one: the application, or calls of `drain`. */
export class RelayControl {
  current: Relay | undefined;
  private standing = false;
  private readonly drains = new Drains();
  /** Starts and stops take turns. */
  private readonly changes = new SerialQueue();

  private readonly parts: RelayParts;

  constructor(parts: Omit<RelayParts, 'drains'>) {
    const { drains } = this;
    // A relay that runs only for the drains of some tenants must leave the others' deliveries alone.
    const confinement = (): string[] | undefined => (this.standing ? undefined : drains.prefixes);
    const store = parts.database.runtime.tenancy ? confined(parts.store, confinement) : parts.store;
    this.parts = { ...parts, store, drains };
  }

  async start(): Promise<void> {
    this.standing = true;
    await this.ensureStarted();
  }

  stop(): Promise<void> {
    this.standing = false;
    return this.inTurn(() => this.end(this.parts.settings.shutdownGrace));
  }

  /** `tenant` is null for the deliveries of none, and undefined for all. */
  async drain(timeout: number | undefined, tenant?: string | null): Promise<DrainResult> {
    const deadline = performance.now() + (timeout ?? Infinity);
    let timedOut = false;
    const drain = this.drains.begin(tenant);
    try {
      const relay = await this.ensureStarted();
      const draining = this.parts.host.background(() => relay.drain(() => !timedOut));
      if (timeout === undefined) await draining;
      else await within(Math.max(0, deadline - performance.now()), draining, () => void (timedOut = true));
    } finally {
      this.drains.end(drain);
      await this.inTurn(async () => (this.standing || !this.drains.isEmpty ? undefined : this.end(0)));
    }
    return { completed: drain.completed, failed: drain.failed, timedOut };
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
