import { Outbox } from '@oncommit/outbox';
import { TransactionalTester } from '@oncommit/testing';
import { WorkflowEngine } from '@oncommit/workflow';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { readConfig } from '../../packages/example/src/config';
import { orderFlow } from '../../packages/example/src/orders/order.flow';
import { startShop } from '../../packages/example/src/start-shop';
import { ledgerOf, mugs, paymentFor, shopClient } from './shop-client';

describeWith('postgres', 'the shop over HTTP', () => {
  let db, shop, client;
  const times = (count, action) => Promise.all(Array.from({ length: count }, (_, index) => action(index)));
  const stockOf = async (sku) => (await client.get('/products')).body.find((product) => product.sku === sku).stock;
  const stateOf = async (order) => (await client.get(`/orders/${order.id}`)).body;
  const settle = () => shop.get(Outbox).drain();
  const timerOf = async (order) => (await shop.get(WorkflowEngine).inspect(orderFlow, order.id)).timers[0];

  beforeAll(async () => {
    db = await createDatabase('postgres');
    shop = await startShop(readConfig({ DATABASE_URL: db.url, PORT: '0' }));
    client = shopClient(await shop.getUrl());
  });
  afterAll(async () => {
    await shop?.close();
    await db.drop();
  });

  describe('placing an order', () => {
    it('reserves the stock, applies the coupon and allows 30 minutes to pay', async () => {
      const stock = await stockOf('mug');
      const { status, body } = await client.order({ ...mugs(2), coupon: 'WELCOME' });
      expect([status, body.status, body.cents]).toEqual([201, 'unpaid', 2160]);
      expect((Date.parse(body.payBy) - Date.now()) / 60_000).toBeCloseTo(30, 0);
      expect(await stockOf('mug')).toBe(stock - 2);
    });

    it('gives the last use of a coupon to one order, and places the others at the full price', async () => {
      await db.query(`INSERT INTO shop_coupon (code, percent, remaining) VALUES ('LAST', 50, 1)`);
      const answers = await times(4, () => client.order({ ...mugs(1), coupon: 'LAST' }));
      const prices = answers.map(({ body }) => `${body.cents} ${body.couponRefused ?? 'applied'}`);
      expect(prices.sort()).toEqual([...Array(3).fill('1200 The coupon LAST is used up.'), '600 applied']);
      expect(await db.query(`SELECT remaining FROM shop_coupon WHERE code = 'LAST'`)).toEqual([{ remaining: 0 }]);
    });

    it('never oversells, keeps nothing of a failed order but its audit entry, and outlasts a full pool', async () => {
      await db.query(`INSERT INTO shop_product (sku, cents, stock) VALUES ('vase', 100, 5)`);
      const stock = await stockOf('mug');
      const items = [...mugs(1).items, { sku: 'vase', quantity: 1 }];
      const answers = await times(24, (n) =>
        client.order({ items: n % 2 ? items : items.toReversed() }, { 'X-Customer': 'crowd' }),
      );
      expect(answers.map(({ status }) => status).sort()).toEqual([...Array(5).fill(201), ...Array(19).fill(409)]);
      expect([await stockOf('vase'), await stockOf('mug')]).toEqual([0, stock - 5]);
      expect(await db.query(`SELECT FROM shop_order WHERE customer = 'crowd'`)).toHaveLength(5);
      expect(await db.query(`SELECT FROM shop_audit_entry WHERE customer = 'crowd'`)).toHaveLength(24);
    });

    it('places one order for one Idempotency-Key of one customer', async () => {
      const key = { 'Idempotency-Key': 'once' };
      const first = await client.order(mugs(1), key);
      const stock = await stockOf('mug');
      expect(await client.order(mugs(1), key)).toEqual(first);
      expect((await client.order(mugs(2), key)).status).toBe(422);
      expect(await stockOf('mug')).toBe(stock);

      const other = await client.order(mugs(1), { ...key, 'X-Customer': 'other' });
      expect([other.status, other.body.customer]).toEqual([201, 'other']);
      expect((await client.get(`/orders/${other.body.id}`)).status).toBe(404);
    });
  });

  describe('paying', () => {
    it('books one of 20 copies of a payment, and ships the order', async () => {
      const { body: order } = await client.order(mugs(1));
      const payment = paymentFor(order);
      const answers = await times(20, () => client.pay(payment));
      await settle();
      expect(answers.filter(({ status, body }) => status === 202 && body.duplicate)).toHaveLength(19);
      expect(await ledgerOf(db, order)).toEqual([{ account: 'sales', cents: 1200 }]);
      expect(await stateOf(order)).toMatchObject({ status: 'shipped', tracking: expect.any(String) });
    });

    it('books a payment to the order that it was sent to, whichever its payload names', async () => {
      const [{ body: named }, { body: order }] = await times(2, () => client.order(mugs(1)));
      await shop.get(WorkflowEngine).sendOrThrow(orderFlow, order.id, 'payment.received', paymentFor(named));
      expect([(await ledgerOf(db, order)).length, await ledgerOf(db, named)]).toEqual([1, []]);
    });

    it('pays back a wrong amount and a second payment', async () => {
      const { body: order } = await client.order(mugs(1));
      for (const cents of [1, 1200, 1200]) {
        await client.pay({ ...paymentFor(order), cents });
        await settle();
      }
      expect(await ledgerOf(db, order)).toEqual([
        { account: 'refunds-due', cents: 1 },
        { account: 'refunds-due', cents: -1 },
        { account: 'sales', cents: 1200 },
        { account: 'refunds-due', cents: 1200 },
        { account: 'refunds-due', cents: -1200 },
      ]);
    });

    it('returns the stock of an order that expires, and pays back its late payment', async () => {
      const stock = await stockOf('mug');
      const { body: order } = await client.order(mugs(3));
      await shop.get(Outbox).retry((await timerOf(order)).deliveryId);
      await settle();
      await client.pay(paymentFor(order));
      await settle();
      expect([(await stateOf(order)).status, await stockOf('mug')]).toEqual(['expired', stock]);
      expect(await ledgerOf(db, order)).toEqual([
        { account: 'refunds-due', cents: 3600 },
        { account: 'refunds-due', cents: -3600 },
      ]);
    });

    it('answers 404 for an order that does not exist', async () => {
      expect((await client.pay(paymentFor({ id: 999_999, cents: 1 }))).status).toBe(404);
    });
  });

  it('totals each day of the ledger in the night after it', async () => {
    const { body: order } = await client.order(mugs(1));
    await client.pay(paymentFor(order));
    await settle();
    expect(await db.query('SELECT FROM shop_daily_total WHERE day >= current_date')).toEqual([]);

    await new TransactionalTester(shop).advanceTime('3d');
    const totals = (day, table) =>
      db.query(`SELECT ${day}::text AS day, account, sum(cents)::integer FROM ${table} GROUP BY 1, 2 ORDER BY 1, 2`);
    const closed = await totals('day', 'shop_daily_total');
    expect(closed).toEqual(await totals(`(booked_at AT TIME ZONE 'Europe/Berlin')::date`, 'shop_ledger_entry'));
    expect(closed).toContainEqual(expect.objectContaining({ account: 'sales' }));
  });

  it.each([
    ['items', () => client.order({})],
    ['items', () => client.order({ items: [] })],
    ['items.0.quantity', () => client.order(mugs(-1))],
    ['items.0.quantity', () => client.order(mugs('2'))],
    ['items.0.sku', () => client.order({ items: [{ sku: 'mug\0', quantity: 1 }] })],
    ['coupon', () => client.order({ ...mugs(1), coupon: 7 })],
    ['cuopon', () => client.order({ ...mugs(1), cuopon: 'WELCOME' })],
    ['X-Customer', () => client.order(mugs(1), { 'X-Customer': undefined })],
    ['Idempotency-Key', () => client.order(mugs(1), { 'Idempotency-Key': undefined })],
    ['JSON', () => client.order('{"items":')],
    ['id:', () => client.get('/orders/first')],
    ['id:', () => client.get('/orders/99999999999')],
    ['id:', () => client.pay({ orderId: 1, cents: 1 })],
    ['orderId', () => client.pay({ id: 'a', orderId: 2 ** 40, cents: 1 })],
    ['cents', () => client.pay({ id: 'a', orderId: 1, cents: 0.5 })],
  ])('answers an invalid request with a 400 that names %s (%#)', async (field, send) => {
    const { status, body } = await send();
    expect([status, JSON.stringify(body)]).toEqual([400, expect.stringContaining(field)]);
  });
});
