// An application with the console, on a million deliveries of ten listeners: half completed, 1% dead, the rest due.
// With `tenants`, they belong to that many tenants in turn.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ConsoleModule } from '@oncommit/console';
import { TransactionalModule } from '@oncommit/core';
import { TENANT_MARK } from '@oncommit/core/internal';
import { Outbox, OutboxModule } from '@oncommit/outbox';
import { encodeValue } from '@oncommit/outbox/internal';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { DataSource } from 'typeorm';
import { serve } from '../harness';

async function fill(dataSource, dialect, tenants) {
  const joined = (text, number, end = '') =>
    dialect === 'mysql' ? `CONCAT('${text}', ${number}, '${end}')` : `'${text}' || (${number}) || '${end}'`;
  // A prime number of tenants gives each of them deliveries of every listener.
  const context = tenants ? joined(`${TENANT_MARK}tenant-`, `n % ${tenants}`, TENANT_MARK) : 'NULL';
  const thousand = Array.from({ length: 1000 }, (_, n) => `(${n})`).join();
  const payload = encodeValue({ orderId: 17, cents: 4900, note: 'x'.repeat(100) }, { what: 'The payload' });
  const now = Date.now();
  await dataSource.query('CREATE TABLE digits (n integer PRIMARY KEY)');
  await dataSource.query(`INSERT INTO digits VALUES ${thousand}`);
  for (let from = 0; from < 1000; from += 100) {
    await dataSource.query(`INSERT INTO oncommit_deliveries
        (published_at, due_at, place, finished_at, state, priority, listener, ordering_key, event_id, name, payload, context)
      SELECT ${now}, ${now}, 0, CASE WHEN n < 500000 THEN ${now} END,
        CASE WHEN n < 500000 THEN 6 WHEN n < 510000 THEN 4 ELSE 0 END, 0,
        ${joined('listener-', 'n % 10')}, ${joined('', 'n')}, ${joined('event-', 'n')}, 'order.placed', '${payload}', ${context}
      FROM (SELECT a.n * 1000 + b.n AS n FROM digits a, digits b WHERE a.n BETWEEN ${from} AND ${from + 99}) numbers
      ORDER BY n`);
  }
  const tidy = { postgres: 'VACUUM ANALYZE', mysql: 'ANALYZE TABLE' }[dialect];
  if (tidy) await dataSource.query(`${tidy} oncommit_deliveries`);
}

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

serve(async ({ dialect, typeOrm, tenants }) => {
  const dataSource = await new DataSource({ ...typeOrm, poolSize: 4 }).initialize();
  @Module({
    imports: [
      TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource), tenancy: tenants && {} }),
      OutboxModule.register({ relay: false, keepCompleted: '7d' }),
      ConsoleModule.register({ authorize: () => true }),
    ],
  })
  class AppModule {}
  const app = await NestFactory.create(AppModule, { logger: ['error'], forceCloseConnections: true });
  await app.listen(0, '127.0.0.1');
  await app.get(Outbox).listen('order.placed', { id: 'listener-0' }, () => {});
  await fill(dataSource, dialect, tenants);

  const [{ newest }] = await dataSource.query('SELECT max(id) AS newest FROM oncommit_deliveries');
  const api = `${await app.getUrl()}/oncommit/api`;
  const call = async (path, options?) => {
    const response = await fetch(`${api}/${path}`, options);
    const text = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
  };
  const headers = { 'Content-Type': 'application/json', 'X-Oncommit-Console': '1' };
  return {
    scan: () => timed(() => dataSource.query('SELECT sum(attempts) FROM oncommit_deliveries')),
    perTenant: () => timed(() => app.get(Outbox).stats({ perTenant: true })),
    async ask({ path }) {
      // A change makes the console forget its last count.
      await call('resume', { method: 'POST', headers, body: '{"listener":"listener-0"}' });
      return timed(() => call(path.replace('NEWEST', newest)));
    },
    close: () => app.close().then(() => dataSource.destroy()),
  };
});
