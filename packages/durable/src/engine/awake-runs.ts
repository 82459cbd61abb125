import type { Engine } from '@oncommit/outbox/internal';
import { ignore } from '@oncommit/resilience/internal';
import type { Pass } from '../execution/pass.js';
import type { Runs } from '../store/store.js';

const PAGE = 500;

/**
 * The runs that this instance is running. What wakes a run waits behind its pass, so a pass that lasts is told of a
 * cancellation, a signal or a child's end at the relay's polls. Short passes cost no statement.
 */
export class AwakeRuns {
  /** Each with the time since which it has had no news. */
  private readonly passes = new Map<Pass, number>();
  private isLooking = false;
  private lookedAt = 0;

  constructor(
    private readonly outbox: Pick<Engine, 'background' | 'settings'>,
    private readonly runs: Pick<Runs, 'endingAmong'>,
  ) {}

  add(pass: Pass): void {
    this.passes.set(pass, performance.now());
  }

  delete(pass: Pass): void {
    this.passes.delete(pass);
  }

  /** A cancellation that has committed in this process needs no poll. */
  cancelled(fn: string, id: string): void {
    const passes = [...this.passes.keys()].filter(({ journal: { run } }) => run.fn === fn && run.id === id);
    if (passes.length > 0) this.look(passes).catch(ignore);
  }

  /** The relay also polls whenever a timer is due, which can be far more often than its interval. */
  readonly onPoll = (): void => {
    const now = performance.now();
    const before = now - this.outbox.settings.pollInterval / 2;
    if (this.isLooking || this.lookedAt > before) return;
    const passes = [...this.passes].filter(([, since]) => since <= before).map(([pass]) => pass);
    if (passes.length === 0) return;
    [this.isLooking, this.lookedAt] = [true, now];
    // The relay reports a database that is away, and the next poll looks again.
    void this.look(passes)
      .catch(ignore)
      .then(() => (this.isLooking = false));
  };

  private async look(passes: readonly Pass[]): Promise<void> {
    for (let at = 0; at < passes.length; at += PAGE) {
      const page = new Map(passes.slice(at, at + PAGE).map((pass) => [pass.journal.run.uid, pass]));
      const ending = await this.outbox.background(() => this.runs.endingAmong([...page.keys()]));
      for (const run of ending) page.get(run.uid)?.journal.learn(run);
      for (const pass of page.values()) pass.lookAgain();
    }
  }
}
