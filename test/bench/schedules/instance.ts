// A relay beside yearly schedules. One is made through the API, and SQL copies its row and its timer.
import { Logger } from '@nestjs/common';
import { TransactionManager } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { DataSource } from 'typeorm';
import { serve } from '../harness';

const DIGITS = `(${Array.from({ length: 10 }, (_, digit) => `SELECT ${digit} AS n`).join(' UNION ALL ')})`;
const NUMBERS = `(SELECT a.n + 10 * b.n + 100 * c.n + 1000 * d.n + 10000 * e.n AS n
  FROM ${DIGITS} a, ${DIGITS} b, ${DIGITS} c, ${DIGITS} d, ${DIGITS} e) numbers`;
const SCHEDULE = 'next_at, timer, missed, overlap, unchanged, cron, time_zone, event_name, payload';
const TIMER = 'published_at, due_at, place, state, priority, listener, event_id, name, payload';

serve(async ({ typeOrm, count }) => {
  Logger.overrideLogger(['error', 'warn']);
  const dataSource = await new DataSource({ ...typeOrm, poolSize: 10 }).initialize();
  const manager = new TransactionManager({ adapters: new TypeOrmTransactionAdapter(dataSource) });
  const outbox = new Outbox(manager, { relay: { lease: '1h', pollInterval: '1h' } });
  let ticks = 0;
  await outbox.listen('report', { id: 'bench' }, () => void ticks++);
  await outbox.start();

  const halfAYearOn = ((new Date().getUTCMonth() + 6) % 12) + 1;
  await outbox.schedule({ id: 'report', cron: `0 3 1 ${halfAYearOn} *`, timeZone: 'Europe/Berlin', event: 'report' });
  await dataSource.query(`INSERT INTO oncommit_schedules (id, ${SCHEDULE})
    SELECT concat(id, n), ${SCHEDULE} FROM oncommit_schedules, ${NUMBERS} WHERE n < ${count - 1}`);
  await dataSource.query(`INSERT INTO oncommit_deliveries (ordering_key, ${TIMER})
    SELECT concat(ordering_key, n), ${TIMER} FROM oncommit_deliveries, ${NUMBERS} WHERE n < ${count - 1}`);
  await dataSource.query(typeOrm.type === 'postgres' ? 'VACUUM ANALYZE' : 'ANALYZE TABLE oncommit_deliveries');

  /** With nothing to deliver, `drain` does one round of what an idle relay repeats. */
  async function timedDrain() {
    const start = performance.now();
    await outbox.drain();
    return performance.now() - start;
  }

  return {
    idleRound: timedDrain,

    async idleStatements() {
      const { sql } = engineOf(outbox);
      const { query } = sql;
      let statements = 0;
      sql.query = (...parameters) => (statements++, query.apply(sql, parameters));
      await outbox.drain();
      sql.query = query;
      return statements;
    },

    heap() {
      globalThis.gc();
      return process.memoryUsage().heapUsed / 2 ** 20;
    },

    /** From the moment that all are due until each tick has reached its listener. */
    async tickAll() {
      ticks = 0;
      await engineOf(outbox).advanceTime('366d');
      const elapsed = await timedDrain();
      if (ticks !== count) throw new Error(`${count} schedules gave ${ticks} ticks.`);
      return (count * 1000) / elapsed;
    },

    close: () => outbox.stop().then(() => dataSource.destroy()),
  };
});
