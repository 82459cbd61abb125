import type { AdapterConnection, BeginOptions } from '@oncommit/core';

/** What makes a savepoint refuse writes, and what lifts that where its end does not. MySQL has no way. */
const READ_ONLY: Record<string, { on: string; off?: string }> = {
  postgres: { on: 'SET LOCAL transaction_read_only = on' },
  sqlite: { on: 'PRAGMA query_only = ON', off: 'PRAGMA query_only = OFF' },
};

/** The methods by which the adapters hand a connection SQL. */
const SENDERS: PropertyKey[] = ['query', 'send', 'performRaw'];

export interface SavepointTerms {
  readonly dialect: string;
  /** Unique on the connection: MySQL forgets a savepoint when another takes its name. */
  readonly name: string;
  /** Resolves once the transactions that this one started have ended. */
  readonly childrenEnded: () => Promise<void> | undefined;
  /** Awaited after the savepoint has ended. */
  readonly ended: () => Promise<void>;
  /** Told of the statements that the borrower sends. */
  readonly notice: (statement: unknown) => void;
}

/** The test's connection as one borrower sees it: its transaction is a savepoint. The adapter cannot tell. */
export function asSavepoint(
  real: AdapterConnection,
  { dialect, name, childrenEnded, ended, notice }: SavepointTerms,
): AdapterConnection {
  let restore: string | undefined;
  const end = async (command: () => Promise<void> | undefined): Promise<void> => {
    await childrenEnded();
    await command();
    if (restore) await real.query(restore);
    await ended();
  };
  const replacements: Partial<AdapterConnection> = {
    async begin({ readOnly }: BeginOptions) {
      await real.savepoint(name);
      const mode = readOnly ? READ_ONLY[dialect] : undefined;
      restore = mode?.off;
      if (mode) await real.query(mode.on);
    },
    commit: () => end(() => checkDeferredConstraints(real, dialect, name).then(() => real.releaseSavepoint(name))),
    post: undefined,
    commitAfter: undefined,
    rollback: () => end(() => real.rollbackToSavepoint(name)),
    savepoint: (inner) => real.savepoint(`${name}_${inner}`),
    releaseSavepoint: (inner) => real.releaseSavepoint(`${name}_${inner}`),
    rollbackToSavepoint: (inner) => real.rollbackToSavepoint(`${name}_${inner}`),
  };
  return new Proxy(real, {
    get(target, key) {
      const value: unknown = Object.hasOwn(replacements, key)
        ? Reflect.get(replacements, key)
        : Reflect.get(target, key);
      if (typeof value === 'function' && SENDERS.includes(key)) {
        return (...args: unknown[]): unknown => {
          args.forEach(notice);
          return value.apply(target, args);
        };
      }
      return typeof value === 'function' && key !== 'constructor' && !Object.hasOwn(target, key)
        ? value.bind(target)
        : value;
    },
  });
}

/** A real COMMIT would check them. The check is rolled back, so that they stay deferred for the next transaction. */
async function checkDeferredConstraints(real: AdapterConnection, dialect: string, name: string): Promise<void> {
  if (dialect !== 'postgres') return;
  await real.savepoint(`${name}_check`);
  await real.query('SET CONSTRAINTS ALL IMMEDIATE');
  await real.rollbackToSavepoint(`${name}_check`);
}
