// A relay beside keys that are noisy or blocked, on PostgreSQL or MariaDB. Rows are written by SQL, as a relay leaves them.
import { setTimeout as pause } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { TransactionalEventPublisher, TransactionManager } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { DataSource } from 'typeorm';
import { latch } from '../../support/waiting';
import { serve } from '../harness';

const [READY, SCHEDULED, PARKED, DEAD] = [0, 1, 3, 4];
const IN_THE_YEAR_2100 = Date.UTC(2100, 0);
const DIGITS = `(${Array.from({ length: 10 }, (_, digit) => `SELECT ${digit} AS n`).join(' UNION ALL ')})`;
const NUMBERS = `(SELECT a.n + 10 * b.n + 100 * c.n + 1000 * d.n + 10000 * e.n AS n
  FROM ${DIGITS} a, ${DIGITS} b, ${DIGITS} c, ${DIGITS} d, ${DIGITS} e)`;

serve(async ({ typeOrm, blockedKeys = 0 }) => {
  Logger.overrideLogger(['error', 'warn']);
  const dataSource = await new DataSource({ ...typeOrm, poolSize: 10 }).initialize();
  const manager = new TransactionManager({ adapters: new TypeOrmTransactionAdapter(dataSource) });
  const publisher = new TransactionalEventPublisher(manager);
  const outbox = new Outbox(manager, { relay: { lease: '1h', pollInterval: '1h' } });
  let heard;
  await outbox.listen('job', { id: 'bench' }, (_payload, { key }) => (key === 'noisy' ? pause(20) : heard()));
  await outbox.start();

  /** `key` is SQL, and may use the row's number `n`. */
  const insert = (count, key, state, dueAt = 1) =>
    dataSource.query(`INSERT INTO oncommit_deliveries
        (published_at, due_at, place, state, priority, listener, ordering_key, event_id, name, payload)
      SELECT 1, ${dueAt}, 0, ${state}, 0, 'bench', ${key}, concat('e', n), 'job', '{}' FROM ${NUMBERS} numbers WHERE n < ${count}`);
  const analyze = () =>
    dataSource.query(typeOrm.type === 'postgres' ? 'VACUUM ANALYZE' : 'ANALYZE TABLE oncommit_deliveries');
  const timed = async (work) => {
    const start = performance.now();
    await work();
    return performance.now() - start;
  };

  await insert(blockedKeys / 2, "concat('dead ', n)", DEAD);
  await insert(blockedKeys / 2, "concat('failing ', n)", SCHEDULED, IN_THE_YEAR_2100);
  for (const prefix of ['dead', 'failing']) await insert(blockedKeys / 2, `concat('${prefix} ', n)`, PARKED);
  await analyze();

  return {
    /** From the moment that the listener is resumed until the quiet key's delivery starts. */
    async quietKey({ backlog }) {
      await outbox.pause('bench');
      await outbox.drain();
      await dataSource.query('TRUNCATE oncommit_deliveries');
      await insert(backlog, "'noisy'", READY);
      await analyze();
      await publisher.publish('job', {}, { key: 'quiet' });
      const ran = latch();
      heard = ran.open;
      const waited = await timed(() => outbox.resume('bench').then(() => ran.opened));
      await outbox.pause('bench');
      await outbox.drain();
      return waited;
    },

    /** The mean time from one publish to its listener, in a series where each follows the last. */
    async delivery({ count }) {
      const total = await timed(async () => {
        for (let n = 0; n < count; n++) {
          const ran = latch();
          heard = ran.open;
          await publisher.publish('job', {}, { key: `${n % 2 ? 'a' : 'z'} ${n}` });
          await ran.opened;
        }
      });
      return total / count;
    },

    /** With nothing to deliver, `drain` does one round of what an idle relay repeats. */
    idleRound: () => timed(() => outbox.drain()),

    close: () => outbox.stop().then(() => dataSource.destroy()),
  };
});
