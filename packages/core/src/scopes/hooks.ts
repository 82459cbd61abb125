import type { CompletionStatus } from '../adapter/transaction-adapter.js';
import { IllegalTransactionStateError } from '../common/errors.js';
import type { EventMeta } from '../events/event.js';
import { detached } from '../tenancy/tenant-frames.js';

/** When a listener runs. */
export const TransactionPhase = {
  /** Inside the transaction. If it throws, all rolls back. */
  BEFORE_COMMIT: 'BEFORE_COMMIT',
  AFTER_COMMIT: 'AFTER_COMMIT',
  AFTER_ROLLBACK: 'AFTER_ROLLBACK',
  /** Last, whatever the outcome. */
  AFTER_COMPLETION: 'AFTER_COMPLETION',
} as const;
export type TransactionPhase = keyof typeof TransactionPhase;

/** Which listener or hook failed after its transaction had ended. */
export interface ListenerErrorContext {
  /** `Class.method` for a listener; for a hook, the method that owned the transaction. */
  readonly listener: string;
  readonly phase: TransactionPhase;
  /** Absent for a hook. */
  readonly event?: EventMeta;
}

/** A hook, or one listener's call for one event. */
export interface Hook extends ListenerErrorContext {
  /** `error` is what rolled the work back, or left its commit unknown. */
  readonly run: (status: CompletionStatus, error?: unknown) => unknown;
  /** The owner's caller does not wait for it. */
  readonly async?: boolean;
}

/** The scope that a hook was added in. */
interface HookScope {
  readonly undone: boolean;
  outcome(status: CompletionStatus): { status: CompletionStatus; error: unknown };
}

const PHASE_OF = { committed: 'AFTER_COMMIT', 'rolled-back': 'AFTER_ROLLBACK', unknown: undefined };

/** How often before-commit hooks may add further ones. */
const MAX_GENERATIONS = 100;

/** The hooks of one transaction and all its savepoints, in the order they were added. */
export class Hooks {
  private readonly after: { hook: Hook; scope: HookScope }[] = [];
  private before: { hook: Hook; scope: HookScope }[] = [];
  private generations = 0;

  get waitingBeforeCommit(): boolean {
    return this.before.length > 0;
  }

  add(hook: Hook, scope: HookScope): void {
    (hook.phase === 'BEFORE_COMMIT' ? this.before : this.after).push({ hook, scope });
  }

  /** Runs those that wait now. The ones they add wait for the next call. */
  async runBeforeCommit(owner: string): Promise<void> {
    const waiting = this.before;
    this.before = [];
    if (++this.generations > MAX_GENERATIONS) {
      throw new IllegalTransactionStateError(
        `The BEFORE_COMMIT listeners of ${owner} keep triggering each other, ` +
          `last ${waiting[0]?.hook.listener}. Break the cycle with a condition.`,
      );
    }
    for (const { hook, scope } of waiting) {
      if (!scope.undone) await hook.run('committed');
    }
  }

  async runAfter(status: CompletionStatus, report: (error: unknown, hook: Hook) => Promise<void>): Promise<void> {
    for (const last of [false, true]) {
      for (const { hook, scope } of this.after) {
        const outcome = scope.outcome(status);
        if (hook.phase !== (last ? 'AFTER_COMPLETION' : PHASE_OF[outcome.status])) continue;
        const call = async (): Promise<void> => {
          try {
            await hook.run(outcome.status, outcome.error);
          } catch (error) {
            await report(error, hook);
          }
        };
        if (hook.async) void detached(call);
        else await call();
      }
    }
  }
}
