import { randomUUID } from 'node:crypto';
import { DurableRuns } from '@oncommit/durable';
import { Outbox, type ScheduleRecord } from '@oncommit/outbox';
import { WorkflowEngine } from '@oncommit/workflow';
import { orderFlow } from '../orders/order.flow.js';
import { Refund } from '../orders/refunds.service.js';
import { Bank } from '../payments/bank.js';
import { Carrier } from '../shipping/carrier.js';
import { heading, show } from './narration.js';
import { waitUntil, type Visitor } from './visitor.js';

const oneKettle = { items: [{ sku: 'kettle', quantity: 1 }] };

export async function anOrderCommits(visitor: Visitor): Promise<number> {
  heading('An order commits', 'Two mugs, with a coupon that is used up. The client sends its request twice.');
  const stock = await visitor.stockOf('mug');
  const cart = { items: [{ sku: 'mug', quantity: 2 }], coupon: 'LAUNCH' };
  const first = await visitor.order(cart, 'first-order');
  const second = await visitor.order(cart, 'first-order');

  show('answers', [first.status, second.status], [201, 201]);
  show('orders (@Idempotent)', await visitor.orders(), [`#${second.body.id} unpaid`]);
  show('mugs in stock', `${stock} → ${await visitor.stockOf('mug')}`, `${stock} → ${stock - 2}`);
  show('the coupon step failed', first.body.couponRefused, 'The coupon LAUNCH is used up.');
  show('its count undone (NESTED)', await visitor.read(`SELECT remaining FROM shop_coupon WHERE code = 'LAUNCH'`), [0]);
  return first.body.id;
}

export async function anOrderRollsBack(visitor: Visitor): Promise<void> {
  heading('An order rolls back', 'A kettle is reserved, and then the teapot turns out to be sold out.');
  const [stock, orders] = [await visitor.stockOf('kettle'), await visitor.orders()];
  const { status, body } = await visitor.order({ items: [...oneKettle.items, { sku: 'teapot', quantity: 1 }] });
  const lastAudit = 'SELECT action FROM shop_audit_entry WHERE customer = $1 ORDER BY id DESC LIMIT 1';

  show('answer', `${status} ${body.message}`, '409 Not enough teapot in stock.');
  show('new orders', (await visitor.orders()).length - orders.length, 0);
  show('kettles in stock', `${stock} → ${await visitor.stockOf('kettle')}`, `${stock} → ${stock}`);
  show('audit kept (REQUIRES_NEW)', await visitor.read(lastAudit, visitor.customer), ['asked for 1 kettle, 1 teapot']);
}

export async function aPaymentIsBookedOnce(visitor: Visitor, orderId: number): Promise<void> {
  heading('One payment arrives 20 times at once', `Its event commits, and the outbox takes it to order #${orderId}.`);
  const payment = { id: randomUUID(), orderId, cents: 2400 };
  const answers = await Promise.all(Array.from({ length: 20 }, () => visitor.pay(payment)));
  show('accepted', answers.filter(({ status }) => status === 202).length, 20);
  show('known as duplicates', answers.filter(({ body }) => body.duplicate).length, 19);

  await waitUntil('the order has shipped', async () => (await visitor.statusOf(orderId)) === 'shipped');
  const history = await visitor.shop.get(WorkflowEngine).history(orderFlow, orderId);
  show('ledger', await visitor.ledgerOf(orderId), ['2400 cents to sales']);
  show('history', history.map(({ to }) => to).join(' → '), 'unpaid → paid → shipped');
}

export async function anUnpaidOrderExpires(visitor: Visitor): Promise<number> {
  heading('An unpaid order expires', 'The tour brings its 30-minute timer forward.');
  const { id } = (await visitor.order(oneKettle)).body;
  const stock = await visitor.stockOf('kettle');
  const { timers } = await visitor.shop.get(WorkflowEngine).inspect(orderFlow, id);
  for (const timer of timers) await visitor.shop.get(Outbox).retry(timer.deliveryId);
  await waitUntil('the order has expired', async () => (await visitor.statusOf(id)) === 'expired');

  show(`order #${id}`, await visitor.statusOf(id), 'expired');
  show('kettles in stock', `${stock} → ${await visitor.stockOf('kettle')}`, `${stock} → ${stock + 1}`);
  return id;
}

export async function aRefundOutlivesARestart(visitor: Visitor, orderId: number): Promise<void> {
  heading(
    'A refund outlives a restart',
    `Order #${orderId} is paid too late. The bank pays back, but its answer is lost (hence the warning). The shop restarts.`,
  );
  const payment = { id: randomUUID(), orderId, cents: 4000 };
  const refund = () => visitor.shop.get(DurableRuns).get(Refund, payment.id);
  const atBank = (column: string) =>
    visitor.read<number>(`SELECT ${column} FROM shop_bank_refund WHERE payment = $1`, payment.id);
  visitor.shop.get(Bank).losesAnswers = true;
  await visitor.pay(payment);
  await waitUntil('the bank has been asked', async () => (await refund())?.steps[0]?.error !== undefined);
  show('ledger', await visitor.ledgerOf(orderId), ['4000 cents to refunds-due']);

  await visitor.restartShop();
  await waitUntil('the refund is done', async () => (await refund())?.status === 'completed');
  const steps = (await refund())?.steps.map(({ name, status }) => `${name} ${status}`);
  show('steps after the restart', steps, ['ask-bank completed', 'clear-debt completed']);
  show('the bank was asked again', await atBank('requests > 1'), [true]);
  show('cents that it paid back', await atBank('cents'), [4000]);
  show('ledger', await visitor.ledgerOf(orderId), ['4000 cents to refunds-due', '-4000 cents to refunds-due']);
}

export async function theBooksCloseTonight(visitor: Visitor): Promise<void> {
  heading('The books close tonight', 'The shop has started twice, and its nightly job is still one schedule.');
  const describe = ({ id, nextTickAt, timeZone }: ScheduleRecord): string =>
    `${id} at ${nextTickAt.toLocaleTimeString('en-GB', { timeZone, timeStyle: 'short' })} ${timeZone}`;
  show('schedules', (await visitor.shop.get(Outbox).schedules()).map(describe), [
    'ledger.close-day at 03:00 Europe/Berlin',
  ]);
}

/** Leaves a dead letter for the console. Retrying it there ships the order. */
export async function anOrderGetsStuck(visitor: Visitor): Promise<number> {
  heading('An order gets stuck', 'The carrier is down for all three attempts to ship it. The errors are expected.');
  const [carrier, outbox] = [visitor.shop.get(Carrier), visitor.shop.get(Outbox)];
  const { id, cents } = (await visitor.order(oneKettle)).body;
  const deadLetters = () => outbox.find({ listener: 'workflow:order', key: String(id), status: 'dead' });
  carrier.reachable = false;
  await visitor.pay({ id: randomUUID(), orderId: id, cents });
  await waitUntil('shipping has given up', async () => (await deadLetters()).length > 0);
  carrier.reachable = true;

  show(`order #${id}`, await visitor.statusOf(id), 'paid');
  show('dead letters', (await deadLetters()).length, 1);
  return id;
}
