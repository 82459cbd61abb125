import { TransactionalEventPublisher, TransactionContext, TransactionManager } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { DataSource } from 'typeorm';
import { startCountingProxy } from '../../support/counting-proxy';
import { countTrips, rateOf, serve } from '../harness';

const SELECT = 'SELECT id, value FROM bench_row WHERE id = $1';
const INSERT = 'INSERT INTO bench_row (value) VALUES ($1)';
const SET = `SELECT set_config('app.tenant', $1, true)`;
const COLUMNS = 'published_at, due_at, place, state, priority, listener, event_id, name, payload, headers, context';
const TENANTS = Array.from({ length: 1000 }, (_, n) => `tenant-${n}`);
const tenancy = { settings: (tenant) => ({ 'app.tenant': tenant }) };

const tenantOf = (n) => TENANTS[n % TENANTS.length];

/** `way` is how a tenant is set: by 'settings', by 'hand', or 'not' at all. */
void serve(async ({ url, way, proxied, poolSize, listener }) => {
  const proxy = proxied && (await startCountingProxy(url));
  const dataSource = await new DataSource({ type: 'postgres', url: proxy?.url ?? url, poolSize }).initialize();
  const adapters = way !== 'hand' && new TypeOrmTransactionAdapter(dataSource);
  const manager = adapters && new TransactionManager({ adapters, tenancy: way === 'settings' ? tenancy : undefined });
  await manager?.runtime?.start();
  const under = (n, work) => (way === 'settings' ? TransactionContext.withTenant(tenantOf(n), work) : work());

  const byHand = (sql, n) =>
    dataSource.transaction(async (db) => {
      await db.query(SET, [tenantOf(n)]);
      await db.query(sql, [1 + (n % 1000)]);
    });
  const send = (sql, n) => dataSource.query(sql, [1 + (n % 1000)]);
  const transaction = manager ? (sql, n) => under(n, () => manager.run(() => send(sql, n))) : byHand;
  const lone = manager ? (sql, n) => under(n, () => send(sql, n)) : byHand;

  /** Publishes one event for each tenant, and keeps the rows. Publishing for each round would outlast the drains. */
  let outbox;
  async function openOutbox() {
    outbox = new Outbox(manager, { relay: false });
    const { writes, ...options } = listener;
    await outbox.listen('job', { id: 'bench', ...options }, ({ n }) => (writes ? send(INSERT, n) : undefined));
    const events = new TransactionalEventPublisher(manager);
    let next = 0;
    const publishing = async () => {
      for (let n; (n = next++) < TENANTS.length;) await under(n, () => events.publish('job', { n }));
    };
    await Promise.all(Array.from({ length: 8 }, publishing));
    await dataSource.query(
      'CREATE TABLE published AS SELECT * FROM oncommit_deliveries; DELETE FROM oncommit_deliveries',
    );
  }

  return {
    select: (pace) => rateOf((n) => transaction(SELECT, n), pace),
    insert: (pace) => rateOf((n) => transaction(INSERT, n), pace),
    lone: (pace) => rateOf((n) => lone(SELECT, n), pace),
    transactionTrips: async () => (await proxy.tripsOf(() => transaction(SELECT, 0))).length,
    loneTrips: async () => (await proxy.tripsOf(() => lone(SELECT, 0))).length,

    /** Deliveries a second. The tenants' events are interleaved, as their requests would be. */
    async drain({ count }) {
      if (!outbox) await openOutbox();
      await dataSource.query(`INSERT INTO oncommit_deliveries (${COLUMNS})
        SELECT ${COLUMNS} FROM generate_series(1, ${count / TENANTS.length}) copy, published ORDER BY copy, id`);
      await dataSource.query('VACUUM ANALYZE oncommit_deliveries');
      const stopCounting = await countTrips();
      const start = performance.now();
      const { completed } = await outbox.drain();
      if (completed !== count) throw new Error(`Delivered ${completed} of ${count}`);
      const rate = (count * 1000) / (performance.now() - start);
      await stopCounting(count);
      return rate;
    },
  };
});
