// One listener under `limit`, on PostgreSQL or MariaDB. A payload is `{ n, group }`.
import { setTimeout as pause } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { TransactionalEventPublisher, TransactionManager } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { DataSource } from 'typeorm';
import { latch } from '../../support/waiting';
import { serve } from '../harness';

const [QUEUED, READY] = [-1, 0];

serve(async ({ typeOrm, limit, groups = 10, backlog }) => {
  Logger.overrideLogger(['error', 'warn']);
  const onPostgres = typeOrm.type === 'postgres';
  const dataSource = await new DataSource({ ...typeOrm, poolSize: 10 }).initialize();
  const manager = new TransactionManager({ adapters: new TypeOrmTransactionAdapter(dataSource) });
  const publisher = new TransactionalEventPublisher(manager);
  const outbox = new Outbox(manager);
  let onItem = (_item) => {};
  await outbox.listen('job', { id: 'bench', limit }, (item) => onItem(item));

  async function publish(count, groupOf) {
    await dataSource.query('TRUNCATE oncommit_deliveries');
    for (let at = 0; at < count; at += 1000) {
      await manager.run(async () => {
        for (let n = at; n < at + 1000; n++) await publisher.publish('job', { n, group: groupOf(n) });
      });
    }
    await dataSource.query(onPostgres ? 'VACUUM ANALYZE' : 'ANALYZE TABLE oncommit_deliveries');
  }
  const isEmpty = async () =>
    (await dataSource.query('SELECT id FROM oncommit_deliveries ORDER BY id DESC LIMIT 1')).length === 0;

  return {
    /** From the start of the relay until the last acknowledgement is stored. */
    async drain({ count }) {
      await publish(count, (n) => n % groups);
      const seen = latch();
      let left = count;
      onItem = () => --left === 0 && seen.open();
      const start = performance.now();
      await outbox.start();
      await seen.opened;
      while (!(await isEmpty())) await pause(2);
      const rate = (count * 1000) / (performance.now() - start);
      await outbox.stop();
      return rate;
    },

    /** From the publish of a new group's delivery to its start, while the relay works through the large group. */
    async smallGroup({ count }) {
      await publish(count, () => 'large');
      let heard;
      onItem = ({ group }) => (group === 'large' ? pause(5) : heard());
      await outbox.start();
      const waits = [];
      for (const group of ['a', 'z', 'b', 'y', 'c']) {
        await pause(200);
        const ran = latch();
        heard = ran.open;
        const start = performance.now();
        await publisher.publish('job', { group });
        await ran.opened;
        waits.push(performance.now() - start);
      }
      await outbox.stop();
      return Math.max(...waits);
    },

    /** Writes a backlog as publishers would, and lets the relay start all that the rate allows. */
    async hold() {
      await dataSource.query(`INSERT INTO oncommit_deliveries
          (published_at, due_at, place, state, priority, listener, event_id, name, payload, group_key)
        SELECT n, n, 0, ${limit.by ? QUEUED : READY}, 0, 'bench', n, 'job', '{"group":' || n % ${groups} || '}',
          ${limit.by ? `'=' || n % ${groups}` : 'NULL'}
        FROM generate_series(1, ${backlog}) n`);
      await dataSource.query('ANALYZE');
      await outbox.start();
      await outbox.drain();
      await dataSource.query('VACUUM ANALYZE');
      return 0;
    },

    /** The statements of an idle relay, the time that they take, and its heap. */
    async idle({ seconds }) {
      const { sql } = engineOf(outbox);
      const query = sql.query;
      const cost = { statements: 0, milliseconds: 0 };
      sql.query = async function (...statement) {
        const start = performance.now();
        const result = await query.apply(this, statement);
        cost.statements += 1 / seconds;
        cost.milliseconds += (performance.now() - start) / seconds;
        return result;
      } as any;
      await pause(1000 * seconds);
      sql.query = query;
      global.gc();
      return { ...cost, megabytes: process.memoryUsage().heapUsed / 2 ** 20 };
    },

    close: () => outbox.stop().then(() => dataSource.destroy()),
  };
});
