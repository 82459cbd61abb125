import { createMachine, defineWorkflow, toGraph } from '@oncommit/workflow';
import { until } from '@test/support/waiting';
import { provide } from './support/app';
import { describeEachBackend, summarise } from './support/backends';

const DAY = 86_400_000;

describeEachBackend('a transition with at', (app) => {
  // The order's `cents` is the day on which it renews, counted from `today`. Its `items` is the renewals that are left.
  let today;
  const day = (number) => new Date(today + number * DAY);
  const renewsAt = ({ entity }) => (entity.cents === 0 ? null : entity.cents === 999 ? 'soon' : day(entity.cents));
  const addDays = (days) => (step) => void (step.entity.cents += days);
  const flow = defineWorkflow({
    name: 'subscription',
    initial: 'active',
    states: { active: {}, ended: { final: true } },
    transitions: [
      { from: 'active', at: (step) => (step.entity.cents > 1 ? day(step.entity.cents - 1) : null), action: 'remind' },
      { from: 'active', at: renewsAt, to: 'active', guard: 'hasRenewals', action: [addDays(30), 'countRenewal'] },
      { from: 'active', at: async (step) => renewsAt(step), to: 'ended' },
      { from: 'active', on: 'extend', to: 'active', action: addDays(5) },
    ],
  });
  const handlers = {
    remind: ({ id }) => app.write(id, 'reminder'),
    hasRenewals: ({ entity }) => entity.items > 0,
    countRenewal: ({ entity }) => void entity.items--,
  };
  let waited = 0;
  const wait = (days) => ((waited += days * DAY), app.wait(days * DAY));
  async function subscribe(fields) {
    today = Date.now() + waited - 1000;
    const id = await app.addOrder(fields);
    return { id, started: await app.engine.start(flow, id) };
  }
  const history = async (id) => summarise(await app.engine.history(flow, id)).slice(1);

  it('is taken at each date of the entity, and tries those with one date in order', async () => {
    const { id, started } = await subscribe({ cents: 10, items: 1 });
    expect(started.deadline).toEqual(day(9));
    const { timers } = await app.engine.inspect(flow, id);
    expect(timers.map(({ dueAt, after }) => [dueAt, after])).toEqual([
      [day(9), undefined],
      [day(10), undefined],
    ]);
    await wait(8);
    expect(await history(id)).toEqual([]);
    await wait(2);
    expect([await app.written(id), await app.order(id)]).toMatchObject([['reminder'], { status: 'active', cents: 40 }]);
    await wait(30);
    expect(await history(id)).toEqual([...Array(3).fill('active>active applied'), 'active>ended applied']);
  });

  it('moves with a transition to the same state', async () => {
    const { id } = await subscribe({ cents: 1, items: 0 });
    expect((await app.engine.send(flow, id, 'extend')).deadline).toEqual(day(5));
    await wait(4);
    expect((await app.order(id)).status).toBe('active');
    await wait(2);
    expect((await app.order(id)).status).toBe('ended');
  });

  it('takes the past for now, and null for never', async () => {
    const [past, never] = [await subscribe({ cents: -1, items: 0 }), await subscribe({ cents: 0 })];
    expect(never.started.deadline).toBeUndefined();
    await app.drain();
    expect([await history(past.id), await history(never.id)]).toEqual([['active>ended applied'], []]);
  });

  it('fails the step if it gives no Date', async () => {
    await expect(subscribe({ cents: 999 })).rejects.toThrow(/"active": `at` must give a valid Date/);
  });

  return { providers: (store) => [provide(flow, { store: store() }, handlers)] };
});

const withTransition = (transition) =>
  defineWorkflow({
    name: 'w',
    initial: 'a',
    states: { a: {}, b: {} },
    transitions: [{ from: 'a', to: 'b', ...transition }],
  });

it('is taken by a machine in memory, and drawn', async () => {
  const flow = withTransition({ at: () => new Date(Date.now() + 20) });
  expect(toGraph(flow).edges).toMatchObject([{ kind: 'timer', label: 'at a date' }]);
  const machine = createMachine(flow);
  await machine.start();
  await until(() => machine.state === 'b');
});

it.each([
  [{ at: new Date() }, 'needs a function in `at`'],
  [{ at: () => new Date(), after: '1s' }, 'exactly one of'],
])('refuses the transition %j', (transition, message) => {
  expect(() => createMachine(withTransition(transition))).toThrow(message);
});
