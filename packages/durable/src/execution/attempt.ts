import { isThenable, type Scope } from '@oncommit/core/internal';
import type { StepContext } from '../definition/run.js';
import { idempotencyKeyOf } from '../journal/keys.js';

/** One attempt of a step, and the ways to stop it. Most code reads neither the signal nor the key, which are costly. */
export class Attempt {
  private controller: AbortController | undefined;
  private abortedBy: { readonly reason: unknown } | undefined;
  private scope: Scope | undefined;
  private interrupt: ((reason: unknown) => void) | undefined;

  constructor(
    readonly number: number,
    private readonly uid: string,
    private readonly key: string,
    /** A cancellation does not stop an undo. */
    readonly isUndo: boolean,
  ) {}

  get context(): StepContext {
    const signal = (): AbortSignal => this.signal();
    const { uid, key } = this;
    return {
      attempt: this.number,
      get idempotencyKey() {
        return idempotencyKeyOf(uid, key);
      },
      get signal() {
        return signal();
      },
    };
  }

  /** Calls users' code. Rejects as soon as the attempt is stopped, even if that code never returns. */
  call(scope: Scope | undefined, work: () => unknown): Promise<unknown> {
    this.scope = scope;
    return new Promise((resolve, reject) => {
      if (this.abortedBy) return reject(this.abortedBy.reason);
      this.interrupt = reject;
      const result = work();
      if (isThenable(result)) result.then(resolve, reject);
      else resolve(result);
    });
  }

  /** Aborts the signal. A transaction is rolled back at once; other code is waited for, since its call may go through. */
  abort(reason: unknown): void {
    this.abortedBy ??= { reason };
    this.controller?.abort(reason);
    if (!this.scope) return;
    if (this.scope.state === 'open') void this.scope.rollback(reason, 0);
    this.interrupt?.(reason);
  }

  /** Aborts, and waits no longer. */
  stop(reason: unknown): void {
    this.interrupt?.(reason);
    this.abort(reason);
  }

  private signal(): AbortSignal {
    if (this.controller) return this.controller.signal;
    const controller = (this.controller = new AbortController());
    const around = this.scope?.signal;
    if (this.abortedBy) controller.abort(this.abortedBy.reason);
    else if (around?.aborted) controller.abort(around.reason);
    else around?.addEventListener('abort', () => controller.abort(around.reason));
    return controller.signal;
  }
}
