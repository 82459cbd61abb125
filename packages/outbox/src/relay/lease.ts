import { randomBytes } from 'node:crypto';
import { within } from '@oncommit/resilience/internal';
import type { Engine } from '../engine/engine.js';
import type { SideLine } from './side-line.js';

/**
 * One lease covers all of a relay's claims. It is a row of its own, so renewing it costs one statement, and never
 * touches a row that a listener's transaction will write. A claim's token starts with the lease's id.
 */
export class Lease {
  private id = '';
  private heldUntil = 0;
  private claims = 0;
  private readonly open = new Set<string>();

  constructor(
    private readonly engine: Engine,
    private readonly side: SideLine,
    private readonly onLost: () => void,
  ) {}

  /** False once others may have taken over. Nothing is claimed or started then, until a renewal succeeds. */
  get held(): boolean {
    return performance.now() < this.heldUntil;
  }

  async acquire(): Promise<void> {
    const { store, directory, settings } = this.engine;
    const id = randomBytes(9).toString('base64url');
    const askedAt = performance.now();
    await store.registry.addRelay(id, directory.attendance, settings.lease);
    this.id = id;
    this.heldUntil = askedAt + settings.lease;
  }

  async renew(): Promise<void> {
    const askedAt = performance.now();
    if (await this.extend()) {
      this.heldUntil = askedAt + this.engine.settings.lease;
      return;
    }
    this.heldUntil = 0;
    this.id = '';
    this.onLost();
    await this.acquire();
  }

  /** Stores a change in the listeners that this instance runs. */
  async announce(): Promise<void> {
    await this.extend();
  }

  /** On the side connection, which a busy pool cannot hold up. Through the pool if that fails or does not answer. */
  private async extend(): Promise<boolean> {
    const { store, directory, settings } = this.engine;
    const { connection } = this.side;
    if (connection) {
      const asking = store.registry.renewRelay(this.id, directory.attendance, settings.lease, connection);
      const answer = await within(settings.lease / 3, asking, () => undefined).catch(() => undefined);
      if (answer !== undefined) return answer;
      this.side.drop(connection);
    }
    return store.registry.renewRelay(this.id, directory.attendance, settings.lease);
  }

  async release(): Promise<void> {
    this.heldUntil = 0;
    await this.engine.store.registry.removeRelay(this.id);
  }

  openClaim(): string {
    const token = `${this.id}.${++this.claims}`;
    this.open.add(token);
    return token;
  }

  closeClaim(token: string): void {
    this.open.delete(token);
  }

  issued(token: string): boolean {
    return holderOf(token) === this.id;
  }

  /** Whether no one is working on a claim. `alive` must have been read after the token. */
  isAbandoned(token: string, alive: ReadonlySet<string>): boolean {
    return this.issued(token) ? !this.open.has(token) : !alive.has(holderOf(token));
  }
}

function holderOf(token: string): string {
  return token.slice(0, token.lastIndexOf('.'));
}
