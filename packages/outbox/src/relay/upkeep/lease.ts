import { within } from '@oncommit/resilience/internal';
import { newRelayId } from '../../schema/adoption.js';
import type { Attendance, Registry } from '../../store/store.js';
import type { SideChannel } from './side-channel.js';

export interface LeaseParts {
  readonly registry: Pick<Registry, 'addRelay' | 'renewRelay' | 'removeRelay'>;
  readonly side: Pick<SideChannel, 'use' | 'expected'>;
  /** The listeners that this instance runs. */
  attendance(): Attendance;
  /** Another instance has removed the lease. */
  onLost(): void;
}

/**
 * One lease covers all of a relay's claims. It is a row of its own, so renewing it costs one statement, and never
 * touches a row that a listener's transaction will write. A claim's token starts with the lease's id.
 */
export class Lease {
  private id = '';
  private heldUntil = 0;
  private claims = 0;
  private surrendered = false;
  private readonly open = new Set<string>();

  constructor(
    private readonly duration: number,
    private readonly parts: LeaseParts,
  ) {}

  /** False once others may have taken over. Nothing is claimed or started then, until a renewal succeeds. */
  get held(): boolean {
    return !this.surrendered && performance.now() < this.heldUntil;
  }

  async acquire(): Promise<void> {
    const id = newRelayId();
    const askedAt = performance.now();
    await this.parts.registry.addRelay(id, this.parts.attendance(), this.duration);
    this.id = id;
    this.heldUntil = askedAt + this.duration;
  }

  /** Extends the lease, or takes a new one if it is gone. After `surrender` it keeps the lease expired. */
  async renew(): Promise<void> {
    const { surrendered } = this;
    const askedAt = performance.now();
    const exists = this.id !== '' && (await this.extend());
    if (surrendered || this.surrendered) return;
    if (exists) {
      this.heldUntil = askedAt + this.duration;
      return;
    }
    this.heldUntil = 0;
    if (this.id !== '') this.parts.onLost();
    this.id = '';
    await this.acquire();
  }

  /** Makes the next renewal expire the lease, so that others take over at once. */
  surrender(): void {
    this.surrendered = true;
    this.heldUntil = 0;
  }

  /** Lets the next renewal take the lease up again. */
  reinstate(): void {
    this.surrendered = false;
  }

  /** Stores a change in the listeners that this instance runs. */
  async announce(): Promise<void> {
    await this.extend();
  }

  /** On the side connection, which a busy pool cannot hold up. Through the pool if that fails or does not answer. */
  private async extend(): Promise<boolean> {
    const { registry, side } = this.parts;
    const terms = [this.id, this.parts.attendance(), this.surrendered ? -1 : this.duration] as const;
    const answer = await side.use(this.duration / 3, (connection) => registry.renewRelay(...terms, connection));
    if (answer !== undefined) return answer;
    const asking = registry.renewRelay(...terms);
    if (!side.expected) return asking;
    // The side connection may be back long before the pool answers, and the next try should use it.
    return within(this.duration / 3, asking, () => {
      throw new Error('Neither its own connection nor the pool answered in time.');
    });
  }

  async release(): Promise<void> {
    this.heldUntil = 0;
    await this.parts.registry.removeRelay(this.id);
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

/** The id of the lease that a claim was made under. */
export function holderOf(token: string): string {
  return token.slice(0, token.lastIndexOf('.'));
}
