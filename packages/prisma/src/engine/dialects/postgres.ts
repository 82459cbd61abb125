import { errnoOf } from '../../orm/prisma-errors.js';
import { succeeds, type EndCheck, type EngineDialect, type Query } from './engine-dialect.js';

/** Procedures cannot end a transaction that they did not start, so the word must stand in the SQL itself. */
const ENDING_WORD = /\b(COMMIT|END|ROLLBACK|ABORT|PREPARE)\b/i;
/** A script, or a statement behind a comment. The first word of any other has been checked already. */
const HIDES_A_STATEMENT = /;\s*\S|^\s*[^a-z\s]/i;
const USES_SAVEPOINTS = /\b(SAVEPOINT|RELEASE|ROLLBACK)\b/i;

const MARKER = 'oncommit_script';
const TRANSACTION_ABORTED = '25P02';

export const postgres: EngineDialect = {
  sessions: { identify: 'SELECT pg_backend_pid() AS id', stop: (id) => `SELECT pg_cancel_backend(${id})` },
  readOnlyStatements: () => ['SET TRANSACTION READ ONLY'],
  damageOf: async (query) => ((await succeeds(query('SELECT 1'))) ? 'statement' : 'scope'),
  checkForEnd: (query, sql) => (ENDING_WORD.test(sql) && HIDES_A_STATEMENT.test(sql) ? mark(query, sql) : undefined),
};

/** A transaction is known by the time it began. An aborted one answers no query, and is known by a savepoint. */
async function mark(query: Query, sql: string): Promise<EndCheck> {
  const before = await startOf(query);
  await query(`SAVEPOINT ${MARKER}`);
  return async () => {
    try {
      if ((await startOf(query)) !== before) return false;
    } catch (error) {
      if (errnoOf(error) !== TRANSACTION_ABORTED) throw error;
      return succeeds(query(`ROLLBACK TO SAVEPOINT ${MARKER}`));
    }
    // Releasing the marker would release the script's own savepoints too.
    if (!USES_SAVEPOINTS.test(sql)) await query(`RELEASE SAVEPOINT ${MARKER}`);
    return true;
  };
}

async function startOf(query: Query): Promise<string | undefined> {
  const [row] = await query<{ started: string }>('SELECT extract(epoch FROM transaction_timestamp())::text AS started');
  return row?.started;
}
