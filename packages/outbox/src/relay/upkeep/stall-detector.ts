import { Repeater, type TaskHost } from '../../repeater.js';
import type { Watchdog } from './watchdog.js';

/** Looks are counted, and not time, so that a frozen process does not take its own pause for a stall. */
const LOOKS_PER_DEADLINE = 4;
/** Two deadlines: one for a silent connection to be dropped, and one for the next to do better. */
const STALLED_AFTER = 2 * LOOKS_PER_DEADLINE;

/** One kind of statement that the relay cannot do without. */
export class Duty {
  /** It has been tried, and has not succeeded since. */
  pending = false;
  looks = 0;

  /** `purpose` completes "could not ...". With `holdsLease`, the relay keeps its lease only while this succeeds. */
  constructor(
    readonly purpose: string,
    readonly holdsLease: boolean,
  ) {}

  async perform<T>(work: () => Promise<T>): Promise<T> {
    this.pending = true;
    const result = await work();
    this.clear();
    return result;
  }

  clear(): void {
    this.pending = false;
    this.looks = 0;
  }
}

export interface StallParts {
  readonly host: TaskHost;
  readonly deadline: number;
  readonly watchdog: Pick<Watchdog, 'ownLoans' | 'listenersHoldConnections'>;
  onStalled(purpose: string): void;
  onRecovered(): void;
}

/** Notices a relay that can renew its lease, on its own connection, but cannot get its work done through the pool. */
export class StallDetector {
  private readonly duties: Duty[] = [];
  private readonly looker: Repeater;
  private stalled = false;
  private loans = 0;

  constructor(private readonly parts: StallParts) {
    const every = parts.deadline / LOOKS_PER_DEADLINE;
    this.looker = new Repeater(parts.host, 'check its progress', async () => this.look(), { every });
  }

  /** What the relay has long been unable to do, if anything. */
  get failing(): string | undefined {
    return this.duties.find(({ looks }) => looks >= STALLED_AFTER)?.purpose;
  }

  duty(purpose: string, { holdsLease }: { holdsLease: boolean }): Duty {
    const duty = new Duty(purpose, holdsLease);
    this.duties.push(duty);
    return duty;
  }

  start(): void {
    this.looker.runIn(this.parts.deadline / LOOKS_PER_DEADLINE);
  }

  stop(): Promise<void> {
    return this.looker.stop();
  }

  private look(): void {
    const { watchdog } = this.parts;
    // While listeners are at work in a pool that has nothing to spare, the relay is waiting and not stalled.
    const queueing = watchdog.ownLoans === this.loans && watchdog.listenersHoldConnections;
    this.loans = watchdog.ownLoans;
    for (const duty of this.duties) if (duty.pending && !queueing) duty.looks++;

    const cause = this.duties.find(({ holdsLease, looks }) => holdsLease && looks >= STALLED_AFTER);
    if (this.stalled === (cause !== undefined)) return;
    this.stalled = !this.stalled;
    if (cause) this.parts.onStalled(cause.purpose);
    else this.parts.onRecovered();
  }
}
