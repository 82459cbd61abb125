import { defineEvent, TransactionContext } from '@oncommit/core';
import { defineDurableFunction, RunCancelledError, RunFailedError, trigger } from '@oncommit/durable';
import { latch, until } from '@test/support/waiting';
import { fail, Job, ONCE, range, RELAY } from '../support/bed';

const Placed = defineEvent<any>('placed');
const Go = defineEvent<any>('go');

export function runs(bed) {
  it('runs a function, and keeps its input, output and steps', async () => {
    const app = await bed.open();
    await app.define(async (input, run) => ({ id: run.id, twice: await run.step('double', () => input.n * 2n) }));
    expect(await app.start({ n: 21n })).toEqual({ id: 'a', duplicate: false });
    expect(await app.get()).toMatchObject({ status: 'running', steps: [] });
    expect(await app.drain()).toMatchObject({
      function: 'job',
      status: 'completed',
      input: { n: 21n },
      output: { id: 'a', twice: 42n },
      finishedAt: expect.any(Date),
      steps: [{ name: 'double', kind: 'step', status: 'completed', attempts: 1, result: 42n }],
    });
    expect(await app.runs.result(Job, 'a')).toEqual({ id: 'a', twice: 42n });
    expect(await app.outbox.find()).toEqual([]);
  });

  it('starts, signals and cancels only if the transaction commits', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => (await run.waitFor('go', Go)).payload);
    const undone = (work) => expect(app.manager.run(() => work().then(() => fail()))).rejects.toThrow('no');

    await undone(() => app.start());
    expect(await app.drain()).toBeUndefined();
    await app.manager.run(async () => void app.start());
    await undone(() => app.runs.signal(Job, 'a', Go, 'lost'));
    await undone(() => app.runs.cancel(Job, 'a'));
    expect(await app.drain()).toMatchObject({ status: 'waiting' });
    await app.manager.run(() => app.runs.signal(Job, 'a', Go, 'kept'));
    expect(await app.drain()).toMatchObject({ status: 'completed', output: 'kept' });
  });

  it('makes one run of one id, until it is pruned', async () => {
    const app = await bed.open();
    const keys = [];
    await app.define((input, run) => run.step('a', ({ idempotencyKey }) => keys.push(idempotencyKey) && input));
    const answers = await Promise.all(range(4).map(() => app.start('first')));
    expect(answers.filter(({ duplicate }) => !duplicate)).toHaveLength(1);
    await app.drain();
    await app.advance({ days: 6, hours: 23 });
    await app.prune();
    expect(await app.start('second')).toEqual({ id: 'a', duplicate: true });

    await app.advance('1h');
    await app.prune();
    expect(await app.get()).toBeUndefined();
    await expect(app.runs.result(Job, 'a')).rejects.toMatchObject({ code: 'RUN_NOT_FOUND' });
    expect(await app.run('third')).toMatchObject({ output: 'third' });
    expect(new Set(keys).size).toBe(2);
  });

  it('tells ids apart exactly, whatever they hold', async () => {
    const app = await bed.open();
    await app.define((_, run) => run.transaction(`${run.id} step`, () => run.id + '\0\ud800'));
    const ids = ['a', 'A', 'a ', "'); DROP TABLE effects; --", '"\\?$1', '😀'];
    for (const id of ids) await app.start(undefined, id);
    await app.drain();
    for (const id of ids) expect(await app.runs.result(Job, id)).toBe(id + '\0\ud800');
  });

  it('starts after a delay or at a time, whatever signals come first', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => (await run.waitFor('go', Go)).payload);
    await app.runs.start(Job, null, { id: 'a', delay: '1h' });
    await app.runs.start(Job, null, { id: 'b', at: new Date(Date.now() + 7_200_000) });
    await app.runs.start(Job, null, { id: 'c', delay: '1d' });
    for (const id of ['a', 'b']) await app.runs.signal(Job, id, Go, id);
    await app.runs.cancel(Job, 'c');
    expect(await app.advance('59m')).toMatchObject({ status: 'waiting', steps: [] });
    expect(await app.get('c')).toMatchObject({ status: 'cancelled' });
    expect(await app.advance('1m')).toMatchObject({ output: 'a' });
    expect(await app.get('b')).toMatchObject({ status: 'waiting' });
    expect(await app.advance('1h', 'b')).toMatchObject({ output: 'b' });
    expect(await app.outbox.find()).toEqual([]);
  });

  it('starts from a trigger, once for each id', async () => {
    const app = await bed.open();
    const start = [trigger(Placed, 'order.id', { when: ({ cents }) => cents > 0, payload: ({ cents }) => cents })];
    await app.define(async (cents) => cents, { start });
    for (const [id, cents] of [
      [1, 100],
      [1, 200],
      [2, 0],
    ])
      await app.publish(Placed, { order: { id }, cents });
    const result = app.runs.result(Job, 1);
    await app.drain();
    expect(await result).toBe(100);
    expect(await app.runs.find()).toHaveLength(1);
  });

  it('keeps a trigger that has no id, or an input that does not fit, as a dead delivery', async () => {
    const app = await bed.open();
    const Strict = defineDurableFunction('strict', ({ n }) => (n > 0 ? { n } : fail('n must be positive')));
    await app.runs.register(Strict, { start: [trigger(Placed, 'id')] }, async ({ n }) => n);
    for (const payload of [{ n: 1 }, { id: 'a', n: 0 }, { id: 'a', n: 2 }]) await app.publish(Placed, payload);
    await app.drain();
    expect((await app.outbox.find({ status: 'dead' })).map(({ error }) => error)).toEqual([
      expect.stringContaining('n must be positive'),
      expect.stringContaining("no run's id at 'id'"),
    ]);
    expect(await app.runs.result(Strict, 'a')).toBe(2);
  });

  it('publishes how each run ended, and keeps a failed or cancelled one final', async () => {
    const app = await bed.open();
    const heard = [];
    await app.outbox.listen([Job.completed, Job.failed, Job.cancelled], { id: 'ends' }, (payload, { name }) => {
      heard.push([name, payload]);
    });
    await app.define(async (input, run) =>
      input === 'throw' ? fail('broken', { code: 7 }) : (input ?? run.sleep('nap', '1d')),
    );
    await app.run('fine', 'a');
    await app.run('throw', 'b');
    await app.run(undefined, 'c');
    expect(await app.runs.cancel(Job, 'c', { reason: 'Too late' })).toBe(true);
    await app.drain();

    expect(heard).toEqual([
      ['durable.job.completed', { id: 'a', output: 'fine' }],
      ['durable.job.failed', { id: 'b', error: { name: 'Error', message: 'broken', code: 7 } }],
      ['durable.job.cancelled', { id: 'c', reason: 'Too late' }],
    ]);
    await expect(app.runs.result(Job, 'b')).rejects.toThrow(RunFailedError);
    await expect(app.runs.result(Job, 'b')).rejects.toMatchObject({ cause: { message: 'broken', code: 7 } });
    await expect(app.runs.result(Job, 'c')).rejects.toThrow(RunCancelledError);
    await expect(app.runs.result(Job, 'c')).rejects.toMatchObject({ reason: 'Too late' });
    for (const id of ['a', 'b', 'c', 'none']) {
      expect([await app.runs.retry(Job, id), await app.runs.cancel(Job, id)]).toEqual([false, false]);
    }
    expect(await app.outbox.find()).toEqual([]);
  });

  it('finds runs by function and status, a page at a time', async () => {
    const app = await bed.open();
    const Other = defineDurableFunction('other');
    await app.define(async (sleeps, run) => sleeps && run.sleep('nap', '1d'));
    for (const n of range(5)) await app.start(n % 2 === 0, `${n}`);
    await app.drain();
    await app.runs.start(Other, undefined, { id: 'x' });
    const ids = async (filter) => (await app.runs.find(filter)).map(({ id }) => id);

    expect(await ids({})).toEqual(['x', '4', '3', '2', '1', '0']);
    expect(await ids({ function: 'other' })).toEqual(['x']);
    expect(await ids({ status: ['completed', 'running'] })).toEqual(['x', '3', '1']);
    const page = await app.runs.find({ function: Job, status: 'waiting', limit: 2 });
    expect(await ids({ function: Job, status: 'waiting', before: page[1].cursor })).toEqual(['0']);
  });

  it('shows progress while a step runs, and a replay does not take it back', async () => {
    const app = await bed.open(RELAY);
    const finish = latch();
    await app.define(async (_, run) => {
      run.progress({ done: 0 });
      await run.step('work', async () => {
        for (const done of range(51)) run.progress({ done });
        await finish.opened;
      });
      await run.waitFor('go', Go);
    });
    await app.start();
    await until(async () => expect(await app.get()).toMatchObject({ status: 'running', progress: { done: 50 } }));
    finish.open();
    await app.reaches('waiting');
    await app.runs.signal(Job, 'a', Go, 1);
    expect(await app.reaches('completed')).toMatchObject({ progress: { done: 50 } });
  });

  it('lets a transaction step report progress at a strict isolation level', async () => {
    const app = await bed.open();
    await app.define((_, run) => {
      const work = async () => {
        await app.write('once');
        run.progress(1);
        if (bed.kind !== 'sqlite') await until(async () => (await read()).progress === 1);
      };
      return run.transaction('work', work, { isolation: 'SERIALIZABLE', retry: ONCE });
    });
    const read = TransactionContext.bind(() => app.get());
    expect(await app.run()).toMatchObject({ status: 'completed', progress: 1 });
  });

  bed.itWithConnections('gives the result of a run that another instance ends, or times out', async () => {
    const [caller, worker] = [await bed.open(), await bed.open()];
    await worker.define(async () => 'far away');
    await caller.start();
    await expect(caller.runs.result(Job, 'a', { timeout: 5 })).rejects.toMatchObject({ code: 'TIMEOUT' });
    const result = caller.runs.result(Job, 'a');
    await worker.drain();
    expect(await result).toBe('far away');
  });
}
