import { startTimer } from '@oncommit/resilience/internal';
import type { AdapterConnection } from '../adapter/adapter-connection.js';
import { ParentLockError } from '../common/errors.js';

const CHECK_INTERVAL = 1000;

/** A suspended transaction, as the work that it waits for sees it. */
export interface LockHolder {
  readonly label: string;
  /** How many statements it has started. */
  readonly statements: number;
  /** Whether the database says that `waiter` waits for one of its locks. With none given, whether anyone does. */
  blocks(waiter?: AdapterConnection): Promise<boolean>;
}

interface Terms {
  readonly label: string;
  readonly parents: readonly LockHolder[];
  readonly waitTimeout: number;
}

/**
 * Watches one statement for a deadlock that the database cannot see: it waits for a lock of a suspended transaction,
 * which waits for it in JavaScript.
 *
 * Where the server names the waiter, a second is enough to tell. Behind a pooler it cannot, so after `waitTimeout` any
 * waiter is taken to be this statement.
 */
export class ParentLockWatch {
  private readonly since = performance.now();
  private readonly timer: NodeJS.Timeout;
  /** What each parent had started at the last check. One that has run more since is not waiting for us. */
  private seen: number[];
  private blocker: LockHolder | undefined;
  private stopped = false;

  constructor(
    private readonly connection: AdapterConnection,
    private readonly terms: Terms,
    private readonly stopStatement: () => Promise<void>,
  ) {
    this.seen = terms.parents.map(({ statements }) => statements);
    this.timer = startTimer(Math.min(CHECK_INTERVAL, terms.waitTimeout), () => void this.check()).unref();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  /** The error for a statement that this watch has stopped. */
  explain(cause: unknown): ParentLockError | undefined {
    if (!this.blocker) return undefined;
    return new ParentLockError(
      `${this.terms.label} waited for a lock held by ${this.blocker.label}, which is waiting for it. Let it join that ` +
        'transaction, or keep it away from the rows that the transaction has written or locked. If the transaction ' +
        'does not wait for it, start it with TransactionContext.detach().',
      { cause },
    );
  }

  private async check(): Promise<void> {
    const { parents, waitTimeout } = this.terms;
    // Timers count whole milliseconds, so one may fire a little early.
    const overdue = performance.now() - this.since + 2 >= waitTimeout;
    const answers = await Promise.all(
      parents.map(async (parent, index) => {
        if (overdue) return parent.blocks();
        return parent.statements === this.seen[index] && parent.blocks(this.connection);
      }),
    );
    if (this.stopped) return;
    this.blocker = parents[answers.indexOf(true)];
    if (this.blocker) return this.stopStatement();
    this.seen = parents.map(({ statements }) => statements);
    this.timer.refresh();
  }
}
