import { setTimeout as pause } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { TransactionManager } from '@oncommit/core';
import { defineDurableFunction, DurableRuns } from '@oncommit/durable';
import { Outbox } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { DataSource } from 'typeorm';
import { serve } from '../harness';
import { INSERT, openPool } from '../outbox/scenarios';
import { countdown, drainOf, POOL } from './scenarios';

const Work = defineDurableFunction<any, void>('work');
const Long = defineDurableFunction<any, void>('long');
const Parent = defineDurableFunction<number, number>('parent');
const Child = defineDurableFunction<number, number>('child');

const range = (length) => Array.from({ length }, (_, index) => index);

void serve(async ({ url, through = url, concurrency, size, prepare = false, connections = POOL - 1 }) => {
  Logger.overrideLogger(['error', 'warn']);
  const observer = await openPool(url, 1);
  const extra = { idleTimeoutMillis: 0 };
  const dataSource = await new DataSource({ type: 'postgres', url: through, poolSize: POOL, extra }).initialize();
  const manager = new TransactionManager({ adapters: new TypeOrmTransactionAdapter(dataSource, { prepare }) });
  const outbox = new Outbox(manager, { relay: { connections } });
  const runs = new DurableRuns(outbox);
  const returns = countdown();
  let passes = 0;

  const stepOf = (run, n, writes) =>
    writes ? run.transaction(`step ${n}`, () => dataSource.query(INSERT, [n])) : run.step(`step ${n}`, () => {});
  // The sleepers are runs of the function that is measured, so they share its listener.
  await runs.register(Work, { concurrency }, async ({ steps, writes, sleeps }, run) => {
    if (sleeps) await run.sleep('a day', '1d');
    for (let n = 0; n < steps; n++) await stepOf(run, n, writes);
    returns.tick();
  });
  await runs.register(Long, {}, async ({ writes }, run) => {
    passes++;
    for (let n = 1; n <= size; n++) {
      await stepOf(run, n, writes);
      if (n % 10 === 0) await run.sleep(`sleep ${n}`, 1);
    }
  });
  await runs.register(Child, { concurrency }, (n, run) => run.step('double', () => n * 2));
  await runs.register(Parent, {}, async (children, run) => {
    const outcomes = await run.map('all', Child, range(children));
    return outcomes.filter((outcome: any, n) => outcome.value === n * 2).length;
  });

  async function store(inputs) {
    const pages = range(Math.ceil(inputs.length / 250)).map((page) => inputs.slice(page * 250, (page + 1) * 250));
    const storePages = async () => {
      for (let page; (page = pages.pop());) {
        await manager.run(() => Promise.all(page.map((input) => runs.start(Work, input))));
      }
    };
    await Promise.all(range(4).map(storePages));
  }

  async function timeRun(definition, input) {
    await outbox.start();
    const start = performance.now();
    const output = await runs.result(definition, (await runs.start(definition, input)).id);
    const microseconds = (performance.now() - start) * 1000;
    await outbox.stop();
    return { output, microseconds };
  }

  const withStatus = (status) => `SELECT 1 FROM oncommit_durable_runs WHERE status = '${status}'`;
  const heap = () => (globalThis.gc(), globalThis.gc(), process.memoryUsage().heapUsed);

  return {
    drain: drainOf(observer, {
      returns,
      unfinished: withStatus('running'),
      completed: withStatus('completed'),
      store,
      async release() {
        const start = performance.now();
        await outbox.start();
        return start;
      },
      hold: () => outbox.stop(),
    }),

    /** Takes runs to their sleep in this process. Gives the heap before and after, both with the relay running. */
    async putToSleep({ count }) {
      await outbox.start();
      const before = heap();
      await store(range(count).map(() => ({ sleeps: true })));
      while ((await observer.query(`${withStatus('running')} LIMIT 1`)).rowCount > 0) await pause(200);
      const after = heap();
      await outbox.stop();
      return { before, after, asleep: (await observer.query(withStatus('waiting'))).rowCount };
    },

    async longRun({ writes }) {
      passes = 0;
      const { microseconds } = await timeRun(Long, { writes });
      if (passes <= size / 10) throw new Error(`${size / 10} sleeps led to only ${passes - 1} replays`);
      return microseconds / size;
    },

    async map({ children = size }) {
      const { output, microseconds } = await timeRun(Parent, children);
      if (output !== children) throw new Error(`${output} right outcomes of ${children}`);
      return microseconds / children;
    },

    close: () => outbox.stop().then(() => dataSource.destroy()),
  };
});
