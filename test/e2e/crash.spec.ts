import { join } from 'node:path';
import { createDatabase } from '@test/support/databases';
import { forkTs } from '@test/support/processes';
import { describeWith } from '@test/support/servers';
import { until } from '@test/support/waiting';
import { ledgerOf, mugs, paymentFor, shopClient } from './shop-client';
import { watch } from './watch';

const main = join(__dirname, '../../packages/example/src/main.ts');

describeWith('postgres', 'the shop, killed with SIGKILL after a payment has committed', () => {
  let db, shop, blocker;

  async function open(env = {}) {
    env = { DATABASE_URL: db.url, PORT: '0', LEASE_MS: '2000', ...env };
    shop = watch(forkTs(main, [], { env, silent: true }));
    return shopClient((await shop.prints(/open at (\S+)\n/))[1]);
  }

  async function expectPaidOnceAfterRestart(order, payment) {
    expect(await db.query('SELECT status FROM shop_order WHERE id = $1', [order.id])).toEqual([{ status: 'unpaid' }]);
    expect(await ledgerOf(db, order)).toEqual([]);

    const client = await open();
    await until(async () => expect((await client.get(`/orders/${order.id}`)).body.status).toBe('shipped'));
    expect(await client.pay(payment)).toEqual({ status: 202, body: { duplicate: true } });
    expect(await ledgerOf(db, order)).toEqual([{ account: 'sales', cents: order.cents }]);
  }

  beforeAll(async () => {
    db = await createDatabase('postgres');
    blocker = await db.connect();
  });
  afterEach(() => shop.stop('SIGKILL'));
  afterAll(async () => {
    await blocker.close();
    await db.drop();
  });

  it('books it exactly once when its delivery had not begun', async () => {
    const client = await open({ RELAY: 'off' });
    const { body: order } = await client.order(mugs(1));
    const payment = paymentFor(order);
    expect((await client.pay(payment)).status).toBe(202);
    await shop.stop('SIGKILL');

    await expectPaidOnceAfterRestart(order, payment);
  }, 120_000);

  it('books it exactly once when its step had written to the ledger, but not yet committed', async () => {
    const client = await open();
    const { body: order } = await client.order(mugs(2));
    const payment = paymentFor(order);
    // This lock lets the step read the order and run its action, and stops it at saving the new state.
    await blocker.query('BEGIN; LOCK TABLE shop_order IN SHARE MODE');
    expect((await client.pay(payment)).status).toBe(202);
    const stuckAfterBooking = `SELECT FROM pg_locks held JOIN pg_locks wanted USING (pid)
      WHERE held.relation = 'shop_ledger_entry'::regclass AND wanted.relation = 'shop_order'::regclass AND NOT wanted.granted`;
    await until(async () => (await db.query(stuckAfterBooking)).length > 0);
    await shop.stop('SIGKILL');
    await blocker.query('ROLLBACK');

    await expectPaidOnceAfterRestart(order, payment);
  }, 120_000);

  it('pays it back exactly once when the bank had been asked, and its answer was not yet recorded', async () => {
    const client = await open();
    const { body: order } = await client.order(mugs(1));
    // The bank's statement waits for this lock, and goes through after the shop has died.
    await blocker.query('BEGIN; LOCK TABLE shop_bank_refund IN SHARE MODE');
    await client.pay({ ...paymentFor(order), cents: 5 });
    const askingTheBank = `SELECT FROM pg_locks WHERE relation = 'shop_bank_refund'::regclass AND NOT granted`;
    await until(async () => (await db.query(askingTheBank)).length > 0);
    await shop.stop('SIGKILL');
    await blocker.query('ROLLBACK');

    await open();
    await until(async () => (await ledgerOf(db, order)).length > 1);
    expect(await ledgerOf(db, order)).toEqual([5, -5].map((cents) => ({ account: 'refunds-due', cents })));
    expect(await db.query('SELECT cents, requests FROM shop_bank_refund')).toEqual([{ cents: 5, requests: 2 }]);
  }, 120_000);
});
