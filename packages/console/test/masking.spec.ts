import { defineDurableFunction, DurableFunction, DurableModule, DurableRuns } from '@oncommit/durable';
import { deadLetterOf } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { defineWorkflow, memoryStore, trigger, Workflow } from '@oncommit/workflow';
import request from 'supertest';
import { startApp } from './app';
import { orderFlow, Paid } from './flows';

const CARD = '4111111111111111';
const payment = { orderId: '1', cents: 1, card: CARD };
const redact = (payload, { name }) => (name === 'payment.received' ? { ...payload, card: '***' } : payload);

describe('redact', () => {
  let t;
  afterEach(() => t.close());
  const start = async (module = {}, console = { redact }) => {
    t = await startApp({ console, module, outbox: { keepCompleted: '1h' } });
  };
  const ask = async (path) => (await request(t.url).get(`/api/${path}`).expect(200)).body;
  const shown = async (filter) => {
    const found = await t.outbox.find(filter);
    return Promise.all(found.map(async ({ id }) => (await ask(`delivery?id=${id}`)).payload as string));
  };
  /** Each delivery that matches has the card, and the console shows it masked. */
  const expectMasked = async (filter) => {
    expect(JSON.stringify(await t.outbox.find(filter))).toContain(CARD);
    for (const text of await shown(filter)) {
      expect(text).toContain('"card": "***"');
      expect(text).not.toContain(CARD);
    }
  };

  it('masks a payload inside a refusal, and inside the dead letter of that', async () => {
    await start();
    await t.outbox.listen(orderFlow.rejected, { id: 'refund', retry: { maxAttempts: 1 } }, () => {
      throw new Error('The bank is down');
    });
    await t.outbox.listen(deadLetterOf('refund'), { id: 'alert' }, () => {});
    await t.submit('1');
    await t.publish(Paid, payment);
    await t.outbox.drain();
    await expectMasked({ listener: 'refund' });
    await expectMasked({ listener: 'alert' });
    expect((await shown({ listener: 'refund' }))[0]).toContain('short-payment');
  });

  it('masks an event that a trigger has renamed, while it is deferred and after', async () => {
    const flow = defineWorkflow({
      name: 'invoice',
      initial: 'draft',
      states: { draft: { defer: ['settle'] }, open: {}, settled: {} },
      transitions: [
        { from: 'draft', on: 'issue', to: 'open' },
        { from: 'open', on: 'settle', to: 'settled', action: 'book' },
      ],
    });
    @Workflow(flow, { store: memoryStore(), triggers: [trigger(Paid, 'orderId', { send: 'settle' })] })
    class Invoices {
      book() {
        throw new Error('The books are closed');
      }
    }
    await start({ providers: [Invoices] });
    await t.submit('1');
    await t.engine.start(flow, { id: '1' });
    await t.publish(Paid, payment);
    await t.outbox.drain();
    expect((await ask('entity?workflow=invoice&id=1')).deferred[0].payload).toContain('"card": "***"');
    await t.engine.send(flow, '1', 'issue');
    await expectMasked({ name: 'workflow:event' });
  });

  it("masks a run's input, its signals and the event of its end", async () => {
    const Echo = defineDurableFunction<any, any>('echo');
    const Count = defineDurableFunction<any, any>('count');
    class Functions {
      @DurableFunction(Echo, { start: [trigger(Paid, 'orderId')] as any })
      async echo(input, run) {
        await run.waitFor('second payment', [Paid]);
        return input;
      }

      @DurableFunction(Count, { start: [trigger(Paid, 'orderId')] as any })
      async count({ cents }) {
        return { cents };
      }
    }
    await start({ imports: [DurableModule.register()], providers: [Functions] });
    await t.outbox.listen([Echo.completed, Count.completed], { id: 'ends' }, () => {});
    await t.submit('1');
    await t.publish(Paid, payment);
    await t.outbox.drain();
    await t.app.get(DurableRuns).signal(Echo, '1', Paid, payment);
    await t.outbox.drain();
    await expectMasked({ name: 'oncommit.signal' });
    await expectMasked({ name: Echo.completed.name });
    expect((await shown({})).join()).not.toContain(CARD);
    expect(JSON.parse((await shown({ name: Count.completed.name }))[0]).output).toEqual({ cents: 1 });

    await engineOf(t.outbox).enqueue('durable.run.echo', { name: 'oncommit.start', key: '2', payload: payment });
    await expectMasked({ name: 'oncommit.start', key: '2' });
  });

  it('masks the input of a run that a refusal starts, whether that is the refusal or its payload', async () => {
    const Whole = defineDurableFunction<any, any>('whole');
    const Part = defineDurableFunction<any, any>('part');
    class Refunds {
      @DurableFunction(Whole, { start: [trigger(orderFlow.rejected, 'id')] as any })
      async whole() {}

      @DurableFunction(Part, { start: [trigger(orderFlow.rejected, 'id', { payload: (it) => it.payload })] as any })
      async part() {}
    }
    await start({ imports: [DurableModule.register()], providers: [Refunds] });
    await t.submit('1');
    await t.publish(Paid, payment);
    await t.outbox.drain();
    for (const name of ['whole', 'part']) {
      const run = JSON.stringify(await ask(`run?function=${name}&id=1`));
      expect(run).toContain('***');
      expect(run).not.toContain(CARD);
    }
  });

  it.each([
    ['a structured CloudEvent', { specversion: '1.0', type: Paid.name, data: payment }, {}],
    ['a binary CloudEvent', payment, { ce_specversion: '1.0', ce_type: Paid.name }],
    ["a message of Nest's", { pattern: Paid.name, data: payment }, {}],
  ])("masks %s that a broker's route has refused", async (_, json, headers) => {
    await start();
    const payload = { reason: 'no', body: Buffer.from(JSON.stringify(json)), headers };
    await engineOf(t.outbox).enqueueDead('mail', { name: 'oncommit.dead-letter', payload }, 'no');
    const { utf8 } = JSON.parse((await shown({}))[0]).body;
    expect(utf8).toBe(JSON.stringify(json).replace(CARD, '***'));
  });

  it('shows nothing of a wrapper if it throws for what is inside', async () => {
    await start({}, { redact: (payload, { name }) => (name === Paid.name ? payload.no.such : payload) });
    await t.outbox.listen(orderFlow.rejected, { id: 'refund' }, () => {});
    await t.submit('1');
    await t.publish(Paid, payment);
    await t.outbox.drain();
    expect(await shown({ listener: 'refund' })).toEqual(['Hidden, because the redact function failed.']);
  });
});
