import { within } from '@oncommit/resilience/internal';
import { unawaitedError } from './scope-errors.js';
import type { ScopeView } from './scope-view.js';

/** The joined and `NESTED` calls that a scope must wait for before it may commit. */
export class RunningCalls {
  private count = 0;
  /** The latest call to start, which an error names. */
  private latest = '';
  private waited = 0;
  private resume: (() => void) | undefined;

  get any(): boolean {
    return this.count > 0;
  }

  private get description(): string {
    return `${this.count === 1 ? 'a call' : `${this.count} calls`} that it did not await (the last one started was ${this.latest})`;
  }

  enter(label: string): void {
    this.count++;
    this.latest = label;
  }

  readonly leave = (): void => {
    if (--this.count === 0) this.resume?.();
  };

  /** Waits until none runs. All the waits of one scope share `waitTimeout`, since one call may follow another for ever. */
  async finish(scope: ScopeView): Promise<void> {
    const expire = (): never => {
      throw unawaitedError(scope, this.description);
    };
    const left = scope.database.waitTimeout - this.waited;
    if (left <= 0) expire();
    const since = performance.now();
    await within(left, new Promise<void>((resolve) => (this.resume = resolve)), expire);
    this.waited += performance.now() - since;
  }

  /** Ends the wait, since the scope was rolled back meanwhile. */
  abandon(): void {
    this.resume?.();
  }
}
