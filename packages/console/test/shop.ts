import { Injectable } from '@nestjs/common';
import { defineEvent, TransactionContext } from '@oncommit/core';
import { defineDurableFunction, DurableFunction, DurableModule, DurableRuns, trigger } from '@oncommit/durable';
import { DurableCron, DurableEventListener } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import request from 'supertest';
import { startApp } from './app';

export const Checkout = defineDurableFunction<any, any>('checkout');
const Label = defineDurableFunction<any, any>('label');
const Placed = defineEvent<{ orderId: string; card: string }>('cart.placed');
const Approved = defineEvent('cart.approved', (payload: any): { orderId: string; pin: string } => {
  if (typeof payload?.pin !== 'string') throw new Error('pin must be text');
  return payload;
});

const MASKS = { 'cart.placed': 'card', 'cart.approved': 'pin', checkout: 'token', report: 'to', sms: 'phone' };
function redact(payload, { name }) {
  const field = MASKS[name];
  return typeof payload === 'object' && field in payload ? { ...payload, [field]: 'masked' } : payload;
}

/** Runs `work` under a tenant, or under none. */
export const as = (tenant: string | undefined, work: () => any) =>
  tenant === undefined ? work() : TransactionContext.withTenant(tenant, work);

/**
 * The console's application with a durable function, a cron and a limit. A checkout is charged, waits for its review,
 * and prints two labels. A refund fails while `bank.isDown`. A request's `x-access` header is what `authorize` answers.
 */
export async function startShop({ module = {} as any, console = {}, ...options }: any = {}) {
  const bank = { isDown: false };
  const done: string[] = [];
  const note = (text) => void done.push([TransactionContext.tenant, text].filter(Boolean).join(' '));

  @Injectable()
  class Shop {
    @DurableFunction(Checkout, {
      start: [trigger(Placed, 'orderId')],
      signals: [trigger(Approved, 'orderId')],
      retry: { maxAttempts: 1 },
    })
    async checkout(_, run) {
      const refund = () => {
        if (bank.isDown) throw new Error('The bank answered 503');
        note(`refund ${run.id}`);
      };
      await run.step('charge', () => ({ token: 'tok_secret', cents: 1900 }), { undo: refund });
      const answer = await run.waitFor('review', [Approved, 'cart.refused'], { timeout: '3d' });
      if (!answer?.is(Approved)) throw new Error('Not approved');
      await run.map('labels', Label, [1, 2]);
      await run.child('receipt', Label, 3);
      return { token: 'tok_secret', shipped: true };
    }

    @DurableFunction(Label, {})
    async label(parcel) {
      return `label ${parcel}`;
    }

    @DurableCron('0 3 1 1 *', { id: 'billing', timeZone: 'Europe/Berlin', overlap: 'skip' })
    bill() {
      note('billing');
    }

    @DurableEventListener('report', { id: 'report' })
    report() {
      note('report');
    }

    @DurableEventListener('sms', { id: 'sms', limit: { rate: { max: 1, per: '1d' }, by: 'phone' } })
    sms() {}
  }

  const authorize = ({ headers }) => JSON.parse(headers['x-access'] ?? 'true');
  const t = await startApp({
    ...options,
    console: { authorize, redact, ...console },
    module: {
      ...module,
      imports: [DurableModule.register(), ...(module.imports ?? [])],
      providers: [Shop, ...(module.providers ?? [])],
    },
  });
  const runs = t.app.get(DurableRuns);
  const place = async (orderId, tenant?) => {
    await as(tenant, () => t.publish(Placed, { orderId, card: '4242-secret' }));
    await t.outbox.drain();
  };
  /** The console's API, for an operator to whom `authorize` gives `access`. */
  const operator = (access: unknown = true) => {
    const headers = { 'X-Access': JSON.stringify(access), 'X-Oncommit-Console': '1' };
    const get = (path) => request(t.url).get(`/api/${path}`).set(headers);
    const post = (path, body) => request(t.url).post(`/api/${path}`).set(headers).send(body);
    return { get, post, read: async (path) => (await get(path).expect(200)).body };
  };

  return {
    ...{ ...t, runs, bank, done, place, operator },
    statusOf: async (id, tenant?) => (await as(tenant, () => runs.get(Checkout, id))).status,
    advance: (duration) => engineOf(t.outbox).advanceTime(duration),
    scheduleReport: (id, tenant?) =>
      as(tenant, () => t.outbox.schedule({ id, cron: '0 6 1 1 *', event: 'report', payload: { to: 'secret' } })),
    /** Leaves a checkout stuck in its refund. */
    async jam(id, tenant?) {
      await place(id, tenant);
      bank.isDown = true;
      await as(tenant, () => runs.signal(Checkout, id, 'cart.refused'));
      await t.outbox.drain();
      bank.isDown = false;
    },
    /** Sends a message to each phone. All but the first to one wait for the limit. */
    async text(phones, tenant?) {
      for (const phone of phones) await as(tenant, () => t.publish('sms', { phone }));
      await t.outbox.drain();
    },
  };
}
