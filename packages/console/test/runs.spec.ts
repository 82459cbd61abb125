import { OutboxHealthIndicator } from '@oncommit/console/terminus';
import { defineEvent } from '@oncommit/core';
import { defineDurableFunction } from '@oncommit/durable';
import { until } from '@test/support/waiting';
import request from 'supertest';
import { startApp } from './app';
import { failure, ok, oncommit } from './command';
import { Checkout, startShop } from './shop';
import { describeEachShop } from './stores';

const withHealth = { providers: [OutboxHealthIndicator] };
const refusal = (pattern) => expect.objectContaining({ message: expect.stringMatching(pattern) });

describeEachShop('runs, schedules and limits', { module: withHealth }, (bed, isSql) => {
  let t, get, post, read;
  beforeAll(() => ({ get, post, read } = (t = bed.t).operator()));
  const run = (id) => read(`run?function=checkout&id=${encodeURIComponent(id)}`);
  const change = (name, id, more = {}) => post(`${name}-run`, { function: 'checkout', id, ...more });
  const troubles = async (kind) => (await read('overview')).troubles.filter((it) => it.kind === kind);
  const health = async (options?) =>
    (await t.app.get(OutboxHealthIndicator).isHealthy('outbox', { requireRelay: false, ...options })).outbox;
  const command = (line, more = {}) => oncommit(line, { env: bed.env, ...more });
  const itWithSql = (name, test) => isSql && it(name, test);

  it('follows a run from its wait to its children, and masks every value', async () => {
    await t.place('1');
    expect(await run(' #1')).toMatchObject({
      status: 'waiting',
      input: expect.stringContaining('"card": "masked"'),
      awaits: ['cart.approved', 'cart.refused'],
      steps: [
        { name: 'charge', status: 'completed', attempts: 1, result: expect.stringContaining('1900') },
        { name: 'review', kind: 'wait', status: 'pending', dueAt: expect.any(String) },
      ],
    });

    const signal = (event, payload) => change('signal', '1', { event, payload });
    expect((await signal('cart.aproved', '{}').expect(409)).body).toEqual(refusal(/waits for: cart.approved, cart.r/));
    expect((await signal('cart.approved', '{"pin":1}').expect(400)).body).toEqual(refusal(/pin must be text/));
    expect((await signal('cart.approved', '{').expect(400)).body).toEqual(refusal(/not JSON/));
    const misaddressed = await signal('cart.approved', '{"orderId":"2","pin":""}').expect(400);
    expect(misaddressed.body).toEqual(refusal(/orderId is "2", but this is the run "1"/));
    await signal('cart.approved', '{"orderId":"1","pin":"secret"}').expect(200);
    expect((await signal('cart.refused', '').expect(409)).body).toEqual(refusal(/has not yet read delivery/));
    await t.outbox.drain();

    const ended = await run('1');
    expect(ended).toMatchObject({ status: 'completed', awaits: [], output: expect.stringContaining('shipped') });
    expect(ended.steps.slice(1)).toMatchObject([
      { signal: 'cart.approved', result: expect.stringContaining('"pin": "masked"') },
      { name: 'labels', children: [{ fn: 'label', status: 'completed', count: 2 }] },
      { name: 'receipt', children: [{ count: 1 }] },
    ]);
    expect(JSON.stringify([ended, t.logs])).not.toContain('secret');
    const children = await read(`runs?parent=${ended.cursor}&step=labels&status=completed`);
    expect(children.total).toBe(2);
    expect(await read(`run?function=label&id=${ended.steps[3].childId}`)).toMatchObject({ parent: { id: '1' } });
    await signal('cart.refused', '').expect(409);
    await change('cancel', '1').expect(409);
  });

  it('brings a stuck run to attention, and retries its undo', async () => {
    await t.jam('2');
    await until(async () => expect(await troubles('stuck')).toMatchObject([{ message: 'checkout has 1 stuck run.' }]));
    expect(await health()).toMatchObject({ status: 'down', stuck: 1, message: 'checkout has 1 stuck run.' });
    expect(await health({ maxStuck: 1 })).toMatchObject({ status: 'up', stuck: 1 });
    expect(await read('runs?function=checkout&status=stuck')).toMatchObject({ total: 1, runs: [{ id: '2' }] });
    const undo = { kind: 'undo', name: 'charge', status: 'stuck', error: refusal(/bank answered 503/) };
    expect((await run('2')).steps.at(-1)).toMatchObject(undo);

    await change('retry', '2').expect(200);
    expect(await troubles('stuck')).toEqual([]);
    expect((await change('retry', '2').expect(409)).body).toEqual(refusal(/is undoing. Only a stuck one/));
    await t.outbox.drain();
    expect([await t.statusOf('2'), t.done.splice(0)]).toEqual(['failed', ['refund 2']]);
  });

  it('says what holds a run up, and cancels it with a reason', async () => {
    await t.place('3');
    const [deadline] = await t.outbox.find({ listener: 'durable.inbox.checkout', key: '3' });
    await t.outbox.cancel(deadline.id);
    expect((await run('3')).obstacles).toMatchObject([{ kind: 'cancelled', deliveryId: deadline.id }]);
    await change('cancel', '3', { reason: 'Fraud' }).expect(200);
    await t.outbox.drain();
    expect(await run('3')).toMatchObject({ status: 'cancelled', error: { message: 'Fraud' }, obstacles: [] });
    expect(t.done.splice(0)).toEqual(['refund 3']);
  });

  it('refuses what names no run, and every change of a reader', async () => {
    for (const query of ['status=dead', 'before=1', 'parent=x']) await get(`runs?${query}`).expect(400);
    for (const id of ['nope', '%00', 'x'.repeat(2000)]) await get(`run?function=checkout&id=${id}`).expect(404);
    expect(await read("runs?function=%00&id=';--")).toMatchObject({ runs: [], total: 0 });
    await post('retry-run', { function: 'checkout' }).expect(400);
    await get('schedules?after=1').expect(400);
    await post('run-schedule', { id: 'nope' }).expect(404);
    for (const name of ['signal-run', 'retry-run', 'cancel-run', 'run-schedule']) {
      await t.operator('read-only').post(name, { function: 'checkout', id: 'billing' }).expect(403);
    }
  });

  it('runs a schedule now, which leaves its next tick as it is', async () => {
    await t.scheduleReport('report.7');
    const before = (await read('schedules')).schedules;
    expect(before).toMatchObject([
      { id: 'billing', timeZone: 'Europe/Berlin', listeners: ['billing'] },
      { id: 'report.7', listeners: ['report'], payload: expect.stringContaining('masked') },
    ]);
    expect((await read(`schedules?after=${before[0].cursor}`)).schedules).toMatchObject([{ id: 'report.7' }]);
    const ticks: string[] = [];
    for (const { id } of before) ticks.push((await post('run-schedule', { id }).expect(200)).body.scheduledAt);
    expect((await post('run-schedule', { id: 'billing' }).expect(409)).body).toEqual(refusal(/earlier tick/));
    await t.outbox.drain();
    expect(t.done.splice(0).sort()).toEqual(['billing', 'report']);
    const after = before.map(({ nextTickAt }, at) => ({ nextTickAt, lastTickAt: ticks[at] }));
    expect((await read('schedules')).schedules).toMatchObject(after);
  });

  it('shows who waits for which limit, with the values masked', async () => {
    await t.outbox.listen('pdf', { id: 'pdf', limit: { rate: { max: 2, per: '1h' }, by: 'shop' } }, () => {});
    for (const shop of ['a b', 'a b', 'a b', 'a b', 'c', 'c', 'c', 'd']) await t.publish('pdf', { shop });
    await t.text(['secret', 'secret']);
    const [pdf, sms] = (await read('limits')).listeners;
    const reached = ['2 per 1h for each shop'];
    expect(pdf).toMatchObject({ listener: 'pdf', limits: reached });
    expect(pdf.waiting).toMatchObject([
      { by: { shop: 'a b' }, count: 2, reached },
      { by: { shop: 'c' }, count: 1, reached, opensIn: expect.any(Number) },
    ]);
    expect(sms.waiting).toMatchObject([{ by: { phone: 'masked' }, count: 1 }]);
    expect(JSON.stringify(sms)).not.toContain('secret');
  });

  itWithSql('does the same from the command line', async () => {
    await t.jam('4');
    await t.place('5');
    await t.place('6');
    expect(await command('status --check')).toMatchObject({ code: 1, out: expect.stringMatching(/1 stuck run/) });
    expect(await command('functions')).toEqual(ok(/STUCK[^]*checkout +0 +2 +0 +1/));
    expect(await command('runs --status stuck')).toEqual(ok(/^FUNCTION +ID +STATUS.*\ncheckout +4 +stuck .*\n$/));
    expect(await command('show-run checkout 5')).toEqual(ok(/review +wait +pending.*waits for cart.approved or/));
    expect(await command('retry-run checkout 4')).toEqual(ok(/Retried the run 4 of checkout/));
    expect(await command('cancel-run checkout 5')).toEqual(failure(1, /steps are undone.*pass --yes/));
    expect(await command('cancel-run checkout 5', { answer: 'y' })).toEqual(ok(/Cancelled/));
    expect(await command('signal-run checkout 6 cart.approved --payload {} -y')).toEqual(failure(1, /has a schema/));
    expect(await command('signal-run checkout 6 cart.refused -y')).toEqual(ok(/Sent cart.refused/));
    expect(await command('schedules')).toEqual(ok(/billing +unattended +0 3 1 1 \* +Europe\/Berlin/));
    for (const id of ['billing', 'report.7']) expect(await command(`run-schedule ${id} -y`)).toEqual(ok(/extra tick/));
    const timers = 'cancel --all --listener oncommit.timers';
    const [timer] = await t.outbox.find({ listener: 'oncommit.timers' });
    expect(await command(timers)).toEqual(failure(1, /\(1 delivery, 1 of them timers or delayed\)\?/));
    expect(await command(timers, { answer: 'y' })).toEqual(ok(/Cancelled 1 delivery/));
    expect(await command(`restore ${timer.id}`)).toEqual(ok(/Put back 1 delivery/));
    expect(await t.outbox.get(timer.id)).toMatchObject({ status: 'pending', dueAt: timer.dueAt });
    expect(await command('limits')).toEqual(ok(/pdf: 2 per 1h for each shop[^]*shop a b +2 +2 per 1h/));
    expect(await command('list --tenant acme')).toEqual(failure(1, /has no tenants/));
    expect(await command('show-run checkout')).toEqual(failure(2, /Usage: oncommit show-run FUNCTION ID/));
    await t.outbox.drain();
    expect(t.done.splice(0).sort()).toEqual(['billing', 'refund 4', 'refund 5', 'refund 6', 'report']);
  });

  it('brings a schedule whose timer was cancelled to attention, unless it is paused', async () => {
    await t.outbox.cancelAll({ listener: 'oncommit.timers' });
    await t.outbox.pause('billing');
    await t.advance('370d');
    const overdue = [{ message: expect.stringMatching(/^1 schedule is \d+d overdue/) }];
    await until(async () => expect(await troubles('overdue')).toMatchObject(overdue));
    expect(await read('schedules')).toMatchObject({ overdue: [{ id: 'report.7' }], schedules: [{ paused: true }, {}] });
    expect(await health()).toMatchObject({ status: 'down', overdue: 1 });
  });
});

describe('runs', () => {
  let t;
  afterEach(() => t.close());

  it('are paged, as are the steps of a long one, and a signal without a trigger meets its schema', async () => {
    t = await startShop();
    const { read, post } = t.operator();
    const Long = defineDurableFunction('long');
    const Sum = defineEvent('sum', (cents: any) => {
      if (Number.isInteger(cents)) return cents;
      throw new Error('not whole');
    });
    await t.runs.register(Long, {}, async (_, run) => {
      for (let n = 0; n < 120; n++) await run.step(`step ${n}`, () => n);
      await run.waitFor('sum', Sum);
    });
    await t.runs.start(Long, undefined, { id: 'l' });
    await t.outbox.drain();
    for (let id = 0; id < 52; id++) await t.runs.start(Checkout, {}, { id });

    const first = await read('runs?function=checkout');
    expect([first.runs.length, first.total, first.more]).toEqual([50, 52, true]);
    const second = await read(`runs?function=checkout&before=${first.runs.at(-1).cursor}`);
    expect(second).toMatchObject({ runs: [{ id: '1' }, { id: '0' }], total: 52, more: false });
    const latest = await read('run?function=long&id=l');
    expect([latest.steps.at(-1).name, latest.earlierSteps, latest.stepCount]).toEqual(['sum', 21, 121]);
    expect((await read('run?function=long&id=l&before=21')).steps.at(-1).name).toBe('step 20');
    await post('signal-run', { function: 'long', id: 'l', event: 'sum', payload: '1.5' }).expect(400);
    await post('signal-run', { function: 'long', id: 'l', event: 'sum', payload: '2' }).expect(200);
  });

  it('are simply absent from an application without durable functions', async () => {
    t = await startApp({ module: withHealth });
    const read = async (path) => (await request(t.url).get(`/api/${path}`).expect(200)).body;
    expect(await read('runs')).toEqual({ functions: [], runs: [], more: false, total: 0 });
    expect(await read('schedules')).toEqual({ schedules: [], more: false, total: 0, overdue: [] });
    expect(await read('limits')).toEqual({ listeners: [] });
    const { outbox } = await t.app.get(OutboxHealthIndicator).isHealthy('outbox', { requireRelay: false });
    expect(outbox).toEqual({ status: 'up', relays: 0, backlog: 0, lag: 0, dead: 0 });
  });
});
