import { join } from 'node:path';
import { MemoryTransactionAdapter, TransactionManager } from '@oncommit/core';
import { defineDurableFunction, DurableRuns, trigger } from '@oncommit/durable';
import { Outbox } from '@oncommit/outbox';
import { until } from '@test/support/waiting';
import { typeErrorsIn } from '@test/support/type-errors';
import { fail, Job, range, useBed } from './support/bed';

const bed = useBed('memory');

it('compiles what is right, and refuses wrong inputs, outputs, paths and options', () => {
  expect(typeErrorsIn(join(__dirname, 'support/types.ts'))).toEqual([]);
}, 120_000);

it.each([
  [{ retries: 1 }, "unknown option 'retries'"],
  [{ retry: 3 }, 'must be an object'],
  [{ retry: { maxAttempts: null } }, 'maxAttempts must not be null'],
  [{ timeout: 'soon' }, 'The timeout of'],
  [{ keep: -1 }, 'The keep of'],
  [{ concurrency: 0 }, 'The concurrency of'],
  [{ limit: { by: '' } }, 'limit.by'],
  [{ start: 'placed' }, 'must be lists'],
  [{ start: [trigger('placed', 'id', { send: 'other' })] }, 'no use for `send`'],
  [{ start: [trigger('placed', 'id')], signals: [trigger('placed', 'other')] }, 'the same path'],
  [{ start: [trigger('placed', 'a..b')] }, 'needs a path'],
])('refuses the options %j, and takes the right ones afterwards', async (options, message) => {
  const app = await bed.open();
  await expect(app.define(() => 1, options)).rejects.toThrow(message);
  await app.define(() => 2);
  expect(await app.run()).toMatchObject({ output: 2 });
});

it.each([
  [(runs) => runs.start(undefined), 'defineDurableFunction'],
  [(runs) => runs.start(Job, 1, { id: '' }), "needs a run's id"],
  [(runs) => runs.start(Job, 1, { id: null }), "needs a run's id"],
  [(runs) => runs.start(Job, 1, { id: 'x'.repeat(256) }), 'over the limit'],
  [(runs) => runs.start(Job, 1, { id: 'a\0' }), 'NUL'],
  [(runs) => runs.start(Job, 1, { key: 'a' }), "unknown option 'key'"],
  [(runs) => runs.start(Job, 1, { at: new Date(NaN) }), 'valid Date'],
  [(runs) => runs.start(Job, 1, { at: new Date(), delay: 1 }), 'not both'],
  [(runs) => runs.start(Job, { callback() {} }), 'cannot be stored'],
  [
    (runs) =>
      runs.start(
        defineDurableFunction('strict', () => fail('Unfit')),
        1,
      ),
    'Unfit',
  ],
  [(runs) => runs.signal(Job, 'a', undefined), 'An event must be'],
  [(runs) => runs.signal(Job, 'a', 'go', Symbol()), 'cannot be stored'],
  [(runs) => runs.cancel(Job, 'a', { reason: 5 }), 'must be a string'],
  [(runs) => runs.result(Job, 'a'), 'after the commit'],
  [(runs) => runs.find({ status: 'done' }), 'one of: running'],
  [(runs) => runs.find({ limit: 1001 }), 'from 1 to 1000'],
  [(runs) => runs.find({ before: 'a' }), 'cursor'],
])("refuses %s, and leaves the caller's transaction whole", async (call, message) => {
  const app = await bed.open();
  await app.manager.run(async () => {
    await expect(call(app.runs)).rejects.toThrow(message);
    await app.start();
  });
  expect(await app.runs.find()).toMatchObject([{ id: 'a' }]);
});

it.each([
  [(run) => run.step(() => {}), 'needs a name'],
  [(run) => run.step('a'), 'needs a function'],
  [(run) => run.step('x'.repeat(201), () => {}), 'over the limit'],
  [(run) => run.step('a', () => {}, { isolation: 'SERIALIZABLE' }), "unknown option 'isolation'"],
  [(run) => run.step('a', () => {}, { retry: { maxAttempts: 0 } }), 'maxAttempts'],
  [(run) => run.step('a', () => {}, { retry: { maxAttempts: null } }), 'maxAttempts must not be null'],
  [(run) => run.transaction('a', () => {}, { retry: { initialDelay: null } }), 'initialDelay must not be null'],
  [(run) => run.step('a', () => {}, { undo: 'refund' }), 'must be a function'],
  [(run) => run.transaction('a', () => {}, { isolation: 'STRICT' }), 'unknown isolation'],
  [(run) => run.transaction('a', () => {}, { timeout: 0 }), 'from 1 ms'],
  [(run) => run.sleep('a'), 'must be milliseconds'],
  [(run) => run.sleep('a', new Date(NaN)), 'valid Date'],
  [(run) => run.waitFor('a', []), 'at least one event'],
  [(run) => run.child('a', 'job'), 'defineDurableFunction'],
  [(run) => run.map('a', Job, new Set()), 'needs an array'],
  [(run) => run.map('a', Job, range(100_001)), 'the limit is 100000'],
  [(run) => Promise.all(range(10_001).map((n) => run.sleep(`${n}`, '1d'))), 'has 10000 steps'],
])('fails a run on %s', async (call, message) => {
  const app = await bed.open();
  await app.define((_, run) => call(run));
  expect(await app.run()).toMatchObject({ status: 'failed', error: { message: expect.stringContaining(message) } });
});

it('takes 10,000 steps', async () => {
  const app = await bed.open();
  await app.define(async (_, run) => (await Promise.all(range(10_000).map((n) => run.step(`${n}`, () => n)))).length);
  expect(await app.run()).toMatchObject({ output: 10_000 });
});

it('refuses a start in a transaction on another connection', async () => {
  const manager = new TransactionManager({
    adapters: { default: new MemoryTransactionAdapter(), other: new MemoryTransactionAdapter() },
  });
  const runs = new DurableRuns(new Outbox(manager));
  await expect(manager.run('other', () => runs.start(Job))).rejects.toThrow('cannot commit together');
});

it('logs a function that is suspended while it awaits something else', async () => {
  const app = await bed.open();
  let go;
  await app.define((_, run) =>
    Promise.all([
      run.sleep('nap', '1h'),
      new Promise((resolve) => (go = resolve)).then(() => run.step('late', () => {})),
    ]),
  );
  await app.run();
  go();
  await until(() => bed.logs.join().includes('awaited something that is no step'));
});

it('is stuck, with no dead delivery, once its passes keep failing', async () => {
  const app = await bed.open();
  let isBroken = true;
  const listener = { label: 'audit', phase: 'BEFORE_COMMIT', order: 0, call: () => isBroken && fail() };
  app.manager.runtime.events.setListeners([[Job.completed.name, listener]]);
  await app.define((_, run) => run.transaction('write', () => app.write('once')));
  await app.run();
  for (let hours = 0; hours < 20; hours++) await app.advance('1h');
  expect(await app.get()).toMatchObject({ status: 'stuck', error: { message: expect.stringContaining('20 times') } });
  expect(await app.outbox.find()).toEqual([]);
  isBroken = false;
  await app.runs.retry(Job, 'a');
  expect(await app.drain()).toMatchObject({ status: 'completed' });
  expect(await bed.effects()).toEqual(['once']);
});
