import { IllegalTransactionStateError } from '@oncommit/core';
import { mysql as sqlDialect } from '@oncommit/sql';
import { databaseErrorOf, errnoOf } from '../../orm/prisma-errors.js';
import type { EndCheck, EngineDialect, Query } from './engine-dialect.js';

const LOCK_WAIT_TIMEOUT = '1205';
/** Deadlock, lock table full, and record changed. */
const ROLLBACKS = ['1213', '1206', '1020'];
const TRANSACTION_IN_PROGRESS = '1568';

export const mysql: EngineDialect = {
  sessions: { identify: 'SELECT CONNECTION_ID() AS id', stop: (id) => `KILL QUERY ${id}` },
  // MySQL cannot change a transaction that has started, so Prisma's empty one makes way for another.
  readOnlyStatements: (options) => ['COMMIT', ...sqlDialect.beginStatements(options)],

  async damageOf(query, error) {
    const settings = await query<{ ends: unknown }>('SELECT @@innodb_rollback_on_timeout + 0 AS ends').catch(() => {});
    if (!settings) return 'connection';
    const errno = errnoOf(error);
    if (errno === LOCK_WAIT_TIMEOUT) return Number(settings[0]?.ends) ? 'transaction' : 'statement';
    return databaseErrorOf(error).writeConflict || ROLLBACKS.includes(errno) ? 'transaction' : 'statement';
  },

  /**
   * The server counts each BEGIN, COMMIT and ROLLBACK of a session, in procedures too. An implicit commit is not
   * counted, but it leaves the session with no transaction, as long as autocommit is on.
   */
  async checkWithoutMarker(query): Promise<EndCheck> {
    if (!(await autocommits(query))) {
      throw new IllegalTransactionStateError(
        "A statement that could end its transaction was refused, since Prisma's engine cannot tell whether it does " +
          'while autocommit is off. Give the client @prisma/adapter-mariadb, which works with MySQL too.',
      );
    }
    const before = await countsOf(query);
    return async () => (await countsOf(query)) === before && (await autocommits(query)) && inTransaction(query);
  },
};

async function countsOf(query: Query): Promise<string> {
  const sql = `SHOW SESSION STATUS WHERE Variable_name IN ('Com_begin', 'Com_commit', 'Com_rollback')`;
  return JSON.stringify(await query(sql));
}

async function autocommits(query: Query): Promise<boolean> {
  const [row] = await query<{ enabled: unknown }>('SELECT @@autocommit + 0 AS enabled');
  return Number(row?.enabled) === 1;
}

/** MySQL has no variable that tells, but it refuses this statement in a transaction. */
function inTransaction(query: Query): Promise<boolean> {
  return query('SET TRANSACTION READ WRITE').then(
    () => false,
    (error) => errnoOf(error) === TRANSACTION_IN_PROGRESS,
  );
}
