import { overrideMethod } from '@oncommit/sql';
import { undoAll, type Probe } from '@oncommit/sql/kit';
import { sql } from 'drizzle-orm';
import { databasesOf, type DrizzleDatabase, type SelectBuilder } from './drizzle-internals.js';

type RawCalls = Partial<Record<'execute' | 'run', (query: unknown) => PromiseLike<unknown>>>;

const STATEMENT = 'SELECT 1 AS oncommit_probe';

/** Tries each way in which a Drizzle database sends work. */
export async function probeDatabase(probe: Probe, db: DrizzleDatabase): Promise<void> {
  const restoreLoggers = undoAll(...databasesOf(db).map(hideProbes));
  try {
    for (const each of databasesOf(db)) {
      const select = (): SelectBuilder => each.select({ one: sql`1` }).from(sql.raw(`(${STATEMENT}) AS probe`));
      await probe('select()', select);
      await probe('a prepared statement', () => select().prepare().execute());
    }
    const raw = 'execute' in db ? 'execute' : 'run';
    await probe(`${raw}()`, async () => await (db as RawCalls)[raw]?.(sql.raw(STATEMENT)));
    await probe('transaction()', async () => await db.transaction(async () => undefined));
  } finally {
    restoreLoggers();
  }
}

/** Drizzle logs a statement before it is sent, and a probe never is. */
function hideProbes({ session }: DrizzleDatabase): () => void {
  return overrideMethod(session.logger, 'logQuery', (log) => (text, parameters) => {
    if (!text.includes(STATEMENT)) log(text, parameters);
  });
}
