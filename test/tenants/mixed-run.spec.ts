import { TransactionContext } from '@oncommit/core';
import { DurableRuns } from '@oncommit/durable';
import { Outbox } from '@oncommit/outbox';
import { TransactionalTester } from '@oncommit/testing';
import { WorkflowEngine } from '@oncommit/workflow';
import request from 'supertest';
import { startPgBouncer } from '../../packages/outbox/test/pgbouncer';
import { describeWith } from '../support/servers';
import { until } from '../support/waiting';
import { EFFECTS, invoiceFlow, LAYOUTS, POOL_SIZE, prepare, startApp, TENANTS } from './app';

const IDS = ['1', '2', '3'];
const SEED = Number(process.env.SEED ?? 18);

function shuffled(items, seed) {
  const next = () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0);
  const drawn = items.map((item) => ({ item, place: next() }));
  return drawn.sort((a, b) => a.place - b.place).map(({ item }) => item);
}

/** Holds every connection of the pool in a transaction at once, which behind PgBouncer reaches each of the server's too. */
async function leftovers(dataSource, expression) {
  const runners = Array.from({ length: POOL_SIZE }, () => dataSource.createQueryRunner());
  const found = [];
  for (const runner of runners) {
    await runner.query('BEGIN');
    found.push((await runner.query(`SELECT ${expression} AS setting`))[0].setting);
  }
  for (const runner of runners) await runner.query('ROLLBACK').finally(() => runner.release());
  return found;
}

async function mixedRun(layout, database, url) {
  const { app, dataSource, strays, close } = await startApp(layout, url);
  try {
    const jobs = TENANTS.flatMap((tenant) =>
      Object.keys(EFFECTS).flatMap((action) => IDS.map((id) => ({ tenant, action, id }))),
    );
    const repeats = jobs.filter(({ action }) => ['grouped', 'charged', 'run'].includes(action));
    const queue = shuffled([...jobs, ...repeats], SEED);
    const client = async () => {
      for (let job; (job = queue.pop());) {
        await request(app.getHttpServer()).post(`/${job.action}/${job.id}`).set('x-tenant', job.tenant).expect(201);
      }
    };
    await Promise.all(Array.from({ length: 8 }, client));
    const [tester, outbox, runs, engine] = [
      new TransactionalTester(app),
      app.get(Outbox),
      app.get(DurableRuns),
      app.get(WorkflowEngine),
    ];
    await until(async () => (await tester.advanceTime('1h'), (await outbox.find()).length === 0));

    expect(strays).toEqual([]);
    const entries = Array.from(
      await layout.rows(database, 'entries'),
      (row: any) => `${row.tenant} ${row.meant_for} ${row.what}`,
    );
    const meant = jobs.flatMap(({ tenant, action, id }) =>
      EFFECTS[action].map((what) => `${tenant} ${tenant} ${what} ${id}`),
    );
    expect(entries.sort()).toEqual(meant.sort());
    const invoices = Array.from(
      await layout.rows(database, 'invoices'),
      (row: any) => `${row.tenant} ${row.id} ${row.state}`,
    );
    const ended = TENANTS.flatMap((tenant) =>
      IDS.flatMap((id) => [`${tenant} expiring ${id} expired`, `${tenant} paid ${id} paid`]),
    );
    expect(invoices.sort()).toEqual(ended.sort());

    expect(await runs.find({ status: 'completed' })).toHaveLength(2 * IDS.length * TENANTS.length);
    for (const tenant of TENANTS) {
      await TransactionContext.withTenant(tenant, async () => {
        expect(await runs.find({ function: 'settle' })).toMatchObject(IDS.map(() => ({ tenant })));
        const history = await engine.history(invoiceFlow, 'paid 1');
        expect(history).toMatchObject(['open', 'paid'].map((to) => ({ to, tenant, entityId: 'paid 1' })));
      });
    }
    await outbox.stop();
    expect(await leftovers(dataSource, layout.leftover)).toEqual(Array(POOL_SIZE).fill(''));
  } finally {
    await close();
  }
}

for (const [name, layout] of Object.entries(LAYOUTS)) {
  const run = (reach) => async () => {
    const { database, url, drop } = await prepare(layout);
    const way = await reach(url);
    await mixedRun(layout, database, way.url).finally(way.stop).finally(drop);
  };
  describeWith(layout.dialect, `three tenants with the same ids, by ${name}`, () => {
    it(
      'keeps them apart on a pool of 4',
      run((url) => ({ url })),
      60_000,
    );
    if (layout.dialect !== 'postgres') return;
    describeWith('pgbouncer', 'behind PgBouncer', () => it('keeps them apart', run(startPgBouncer), 60_000));
  });
}
