import { Test } from '@nestjs/testing';
import { defineEvent, TransactionalEventPublisher } from '@oncommit/core';
import { deadLetterOf, DurableEventListener, OutboxModule, Snooze } from '@oncommit/outbox';
import { TransactionalTester, TransactionalTestingModule } from '@oncommit/testing';
import { defineWorkflow, memoryStore, trigger, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';

const [Send, Changed, Charge, Paid] = ['send', 'changed', 'charge', 'paid'].map((name) =>
  defineEvent<{ id: string; n?: number }>(name),
);
const GaveUp = deadLetterOf<{ id: string }>('charge');

const flow = defineWorkflow({
  name: 'order',
  initial: 'unpaid',
  states: { unpaid: {}, paid: { final: true }, declined: { final: true } },
  transitions: [
    { from: 'unpaid', on: Paid, to: 'paid' },
    { from: 'unpaid', on: GaveUp, to: 'declined' },
  ],
});

describe.each([{ relay: false as const }, {}])('advanceTime with %j', (outbox) => {
  let app, tester: TransactionalTester, calls;
  const publish = (event, payload) => app.get(TransactionalEventPublisher).publish(event, payload);
  const stateOf = async (id) => (await app.get(WorkflowEngine).status(flow, id)).state;

  class Jobs {
    @DurableEventListener(Send, { id: 'send', limit: { rate: { max: 2, per: '1m' }, by: 'id' } })
    send({ n }) {
      calls.push(n);
    }

    @DurableEventListener(Changed, { id: 'index', key: 'id', debounce: { minutes: 5 } })
    index({ n }) {
      calls.push(n);
    }

    @DurableEventListener(Charge, { id: 'charge', retry: { maxAttempts: 1 } })
    charge() {
      throw calls.push('charge') < 3 ? new Snooze('1h') : new Error('declined');
    }
  }

  beforeEach(async () => {
    const triggers = [trigger(Paid, 'id'), trigger(GaveUp, 'payload.id')];
    @Workflow(flow, { store: memoryStore(), triggers, limit: { rate: { max: 1, per: '1m' } } })
    class Orders {}
    const imports = [TransactionalTestingModule.register(), OutboxModule.register(outbox), WorkflowModule.register()];
    app = await Test.createTestingModule({ imports, providers: [Jobs, Orders] }).compile();
    app.useLogger(false);
    await app.init();
    [tester, calls] = [app.get(TransactionalTester), []];
  });
  afterEach(() => app.close());

  it('passes through each span of a rate', async () => {
    for (let n = 0; n < 30; n++) await publish(Send, { id: 'a', n });
    await tester.advanceTime('30s');
    expect(calls).toHaveLength(2);
    await tester.advanceTime('10m');
    expect(calls).toHaveLength(22);
    await tester.advanceTime('1m');
    expect(calls).toHaveLength(24);
  });

  it('ends a debounce', async () => {
    await publish(Changed, { id: 'a', n: 1 });
    await tester.advanceTime('4m');
    await publish(Changed, { id: 'a', n: 2 });
    await tester.advanceTime('4m');
    expect(calls).toEqual([]);
    await tester.advanceTime('1m');
    expect(calls).toEqual([2]);
  });

  it("moves a workflow's limit", async () => {
    for (const id of 'ab') await app.get(WorkflowEngine).start(flow, { id });
    for (const id of 'ab') await publish(Paid, { id });
    await tester.drain();
    expect([await stateOf('a'), await stateOf('b')]).toEqual(['paid', 'unpaid']);
    await tester.advanceTime('1m');
    expect(await stateOf('b')).toBe('paid');
  });

  it('passes through each Snooze, to a dead letter that tells a workflow', async () => {
    await app.get(WorkflowEngine).start(flow, { id: 'a' });
    await publish(Charge, { id: 'a' });
    await tester.advanceTime('3h');
    expect([calls.length, await stateOf('a')]).toEqual([3, 'declined']);
    tester.assertPublished(GaveUp, { attempts: 1 });
  });
});
