import { IllegalTransactionStateError } from '@oncommit/core';
import { DrizzleSession } from '../orm/bridge.js';
import type { DrizzleGate } from '../orm/drizzle-internals.js';

/**
 * A synchronous call in a transaction cannot wait for its turn, so it returns a placeholder that can be awaited. Code
 * that takes the placeholder for the result must not commit, and neither may a failure that no one saw.
 */
export class SqliteSession extends DrizzleSession {
  private readonly unawaited = new Set<() => Promise<void>>();

  override nest(gate: DrizzleGate): SqliteSession {
    return new SqliteSession(gate, this.handleOn);
  }

  /** `mayIgnore` says whether the caller can do without a result. */
  defer(method: string, running: Promise<unknown>, mayIgnore: (result: unknown) => boolean): unknown {
    const check = async (): Promise<void> => {
      if (!mayIgnore(await running)) throw notAwaited(method);
    };
    // Late work has no commit to fail, so its error is left unhandled.
    if (!this.gate.closed) running.catch(() => undefined);
    this.unawaited.add(check);
    return new Proxy(running, {
      get: (_, key) => {
        if (key === 'constructor') return Object;
        if (key !== 'then' && key !== 'catch' && key !== 'finally') throw notAwaited(method);
        this.unawaited.delete(check);
        return running[key].bind(running);
      },
    });
  }

  flush(): Promise<void> | undefined {
    return this.unawaited.size > 0 ? this.checkUnawaited() : undefined;
  }

  private async checkUnawaited(): Promise<void> {
    for (const check of this.unawaited) await check();
    this.unawaited.clear();
  }
}

function notAwaited(method: string): IllegalTransactionStateError {
  return new IllegalTransactionStateError(
    `The result of ${method}() was not awaited. Inside a transaction, a statement on better-sqlite3 waits for its ` +
      'turn: put `await` before the call, or move it into a synchronous db.transaction() callback.',
  );
}
