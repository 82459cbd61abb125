import { defineWorkflow, trigger } from '@oncommit/workflow';
import { provide } from './support/app';
import { describeEachBackend } from './support/backends';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

const flow = defineWorkflow({
  name: 'order',
  initial: 'draft',
  states: { draft: { defer: 'note' }, open: {}, sent: {}, failed: { enter: 'call' }, closed: { final: true } },
  transitions: [
    { from: 'draft', on: 'open', to: 'open', guard: 'allow', action: 'call', onError: 'failed' },
    { from: 'open', on: 'note', action: 'call' },
    { from: 'open', on: 'repeat', action: 'repeat' },
    { from: 'open', on: 'either', guard: 'isFirstAttempt', action: 'call' },
    { from: 'open', on: 'either', action: 'call' },
    { from: 'open', on: 'send', to: 'sent' },
    { from: 'sent', auto: true, to: 'closed', action: 'call' },
  ],
});

describeEachBackend("a step's idempotency key", (app) => {
  let steps;
  let guarded;
  let failing;
  beforeEach(() => ([steps, guarded, failing] = [[], [], {}]));
  const publish = (event, id) => app.publisher.publish(event, { id });
  const keysOf = (event?) => steps.filter((step) => !event || step.event === event).map((step) => step.idempotencyKey);
  const distinct = (keys) => new Set(keys).size;

  it('is absent outside a delivery, as are the attempt and the signal', async () => {
    await app.engine.send(flow, await app.addOrder(), 'open');
    expect(steps.map(({ idempotencyKey, attempt, signal }) => [idempotencyKey, attempt, signal])).toEqual([
      [undefined, undefined, undefined],
    ]);
  });

  it('is the same for the guard, on each attempt and on a manual retry', async () => {
    const id = await app.addOrder();
    failing = { open: 3 };
    await publish('open', id);
    await app.drain();
    await app.outbox.retryAll({ key: id });
    await app.drain();
    const tries = steps.filter(({ cause }) => cause === 'event');
    expect(tries.map(({ attempt }) => attempt)).toEqual([1, 2, 1]);
    expect(tries[0].idempotencyKey).toMatch(UUID);
    // A try's signal is aborted when its transaction rolls back.
    expect(tries.map(({ wasAborted }) => wasAborted)).toEqual([false, false, false]);
    expect(tries[0].signal.aborted).toBe(true);
    expect(distinct([...tries, ...guarded].map(({ idempotencyKey }) => idempotencyKey))).toBe(1);
    // The move to onError, whose hook failed, is another transition.
    expect(distinct(keysOf())).toBe(2);
  });

  it('differs for each transition of one delivery, and for each delivery', async () => {
    for (const id of [await app.addOrder(), await app.addOrder()]) {
      for (const event of ['note', 'note', 'open', 'repeat', 'send']) await publish(event, id);
    }
    await app.drain();
    expect(steps).toHaveLength(12);
    for (const key of keysOf()) expect(key).toMatch(UUID);
    expect(distinct(keysOf())).toBe(12);
  });

  it('differs between two alternatives that lead to the same state', async () => {
    failing = { either: 1 };
    await publish('either', await app.addOrder({ status: 'open' }));
    await app.drain();
    expect([steps.length, distinct(keysOf())]).toEqual([2, 2]);
  });

  it.each(['trigger', 'caller'])('stays with an event that a %s deferred, into its retries', async (sender) => {
    const id = await app.addOrder();
    failing = { note: 2 };
    await (sender === 'trigger' ? publish('note', id) : app.engine.send(flow, id, 'note'));
    await publish('open', id);
    await app.drain();
    expect([keysOf('note').length, distinct(keysOf('note')), distinct(keysOf())]).toEqual([3, 1, 2]);
  });

  const handlers = {
    allow: (step) => guarded.push(step) > 0,
    isFirstAttempt: ({ attempt }) => attempt === 1,
    call(step) {
      const { event, cause, attempt, idempotencyKey, signal } = step;
      steps.push({ event, cause, attempt, idempotencyKey, signal, wasAborted: signal?.aborted });
      if (failing[step.event]-- > 0) throw new Error('down');
    },
    async repeat({ id }) {
      await app.engine.send(flow, id, 'note');
      await app.engine.send(flow, id, 'note');
    },
  };
  const triggers = ['open', 'note', 'repeat', 'either', 'send'].map((event) => trigger(event, 'id'));
  return { providers: (store) => [provide(flow, { store: store(), triggers }, handlers)] };
});
