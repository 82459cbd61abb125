import { TurnQueue } from '../connections/turn-queue.js';
import { stalledTurnError } from './scope-errors.js';
import type { ScopeView } from './scope-view.js';

/**
 * The right to use the connection in one scope. Statements take it one at a time, so each sees what the one before
 * it lost. A savepoint keeps its parent's from its first statement to its end.
 */
export class Turn {
  /** Who keeps it for longer than a statement. Only the wait for a keeper is bounded: a statement ends by itself. */
  private keeper: string | undefined;
  private readonly queue = new TurnQueue(1);

  constructor(private readonly scope: ScopeView & { closedError(what: string): Error }) {}

  /** Taken at once, or when the returned promise resolves. */
  take(what: string): Promise<void> | undefined {
    const { scope } = this;
    const stalled = (): Error | undefined => (this.keeper ? stalledTurnError(what, scope, this.keeper) : undefined);
    return this.queue.take(scope.database.waitTimeout, stalled);
  }

  keepFor(keeper: string): void {
    this.keeper = keeper;
  }

  pass(): void {
    this.keeper = undefined;
    this.queue.pass();
  }

  refuseWaiting(): void {
    this.queue.rejectWaiting(() => this.scope.closedError('A statement'));
  }
}
