// Puts a store in states that take long to reach by publishing, and counts the work that it does.
import { sql } from '@oncommit/outbox/internal';
import { commitWriter } from '../src/store/commit';
import { State } from '../src/store/rows';
import { range } from './bed';

const ROW = {
  listener: 'l',
  eventId: 'seeded',
  name: 'e',
  key: null,
  payload: '0',
  headers: null,
  context: null,
  priority: 0,
  maxAttempts: null,
  state: State.READY,
  delay: 0,
  error: null,
};

/** Runs `write(commit)` as the last step of a transaction, after `work`. */
export function atCommit(app, write, work = () => {}) {
  const writer = commitWriter(0, (_items, commit) => write(commit));
  return app.transaction(() => {
    app.engine.database.currentScope().enlist(writer, 'item');
    return work();
  });
}

export function seed(app, rows) {
  const complete = rows.map((row) => ({ ...ROW, ...row }));
  return atCommit(app, (commit) => app.engine.store.intake.append(complete, commit));
}

export function claim(app, request = {}) {
  return app.engine.store.queue.claim({ listener: 'l', token: 'relay.1', limit: 100, bytes: 2 ** 24, ...request });
}

/** Adds keys that each have a parked delivery behind one that is dead, or that is backing off for a day. */
export async function blockKeys(app, how: 'dead' | 'backing off', from, count, listener = 'l') {
  const keys = range(count).map((n) => `blocked ${String(from + n).padStart(6, '0')}`);
  const head = how === 'dead' ? { state: State.DEAD, error: 'no' } : {};
  await seed(
    app,
    keys.flatMap((key) => [
      { listener, key, ...head },
      { listener, key, state: State.PARKED },
    ]),
  );
  for (let left = how === 'dead' ? 0 : count; left > 0;) {
    const ids = (await claim(app, { listener, limit: 500 })).rows.map(({ id }) => id);
    await app.engine.store.queue.postpone(ids, 'relay.1', 86_400_000);
    left -= ids.length;
  }
}

/** Each reads a counter of the current session's reads, of rows and of index entries. */
const READS = {
  postgres: sql`SELECT sum(pg_stat_get_xact_tuples_returned(oid)) AS "Value" FROM pg_class
    WHERE relname LIKE 'oncommit_deliveries%'`,
  mysql: sql`SHOW SESSION STATUS WHERE Variable_name IN
    ('Handler_read_key', 'Handler_read_next', 'Handler_read_prev', 'Handler_read_rnd_next', 'Handler_icp_attempts')`,
};

/**
 * What `work` costs the store: `answers` counts its calls and the rows that they return, and `reads` what the server
 * read for them, where it keeps count.
 */
export async function costOf(app, work) {
  const { store, sql: db } = app.engine;
  const cost = { answers: 0, reads: 0 };
  const spies = [];
  const wrap = (object, method, around) => {
    const original = object[method].bind(object);
    spies.push(jest.spyOn(object, method).mockImplementation((...values) => around(original, ...values)));
  };
  const methods = { queue: 'claim peek promote claimTokens prune', lines: 'fronts running parkedAmong parkedAfter' };
  for (const [part, names] of Object.entries(methods)) {
    for (const name of names.split(' ')) {
      wrap(store[part], name, async (call, ...values) => {
        const answer = await call(...values);
        cost.answers += 1 + ((answer.rows ?? answer).length ?? 0);
        return answer;
      });
    }
  }
  const counter = READS[db?.dialect];
  if (counter) {
    wrap(db, 'query', (query, statement, on) => {
      if (on) return query(statement, on);
      const read = async () => (await query(counter)).rows.reduce((sum, row) => sum + Number(row.Value), 0);
      return db.transaction(async () => {
        const before = await read();
        const result = await query(statement);
        const reads = (await read()) - before;
        cost.reads += reads;
        return result;
      });
    });
  }
  try {
    await work();
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
  return cost;
}
