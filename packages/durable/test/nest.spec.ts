import { Inject, Injectable, Module, Scope } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import {
  defineEvent,
  Transactional,
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionContext,
  WithRetry,
} from '@oncommit/core';
import { defineDurableFunction, DurableFunction, DurableModule, DurableRuns, trigger } from '@oncommit/durable';
import { OutboxModule } from '@oncommit/outbox';
import { TransactionalTester, TransactionalTestingModule } from '@oncommit/testing';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { defineWorkflow, memoryStore, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { DataSource } from 'typeorm';
import { fail, Job, range } from './support/bed';

const Placed = defineEvent<{ orderId: string }>('placed');
const Approved = defineEvent<{ orderId: string }>('approved');

let app;
afterEach(() => app?.close());

async function start(providers, imports = [], transactions = TransactionalTestingModule.register()) {
  app = await Test.createTestingModule({
    imports: [transactions, OutboxModule.register({ relay: false }), DurableModule.register(), ...imports],
    providers,
  }).compile();
  app.useLogger(false);
  await app.init();
  const [runs, events] = [DurableRuns, TransactionalEventPublisher].map((token) => app.get(token));
  return { runs, events, tester: new TransactionalTester(app) };
}

function provide(body, options = {}) {
  class Jobs {
    @DurableFunction(Job, options)
    run(input, run) {
      return body(input, run);
    }
  }
  return Jobs;
}

describe('DurableModule', () => {
  it("runs a method outside its class's transaction, and its other methods inside a step's", async () => {
    const seen = [];
    @Transactional()
    class Checkout {
      @DurableFunction(Job, { start: [trigger(Placed, 'orderId')], signals: [trigger(Approved, 'orderId')] })
      async checkout({ orderId }, run) {
        seen.push(TransactionContext.getStore());
        const isJoined = await run.transaction('reserve', () => this.isIn(TransactionContext.getStore()));
        await run.waitFor('review', Approved);
        return [this.format(orderId), isJoined];
      }
      async isIn(store) {
        return store !== undefined && TransactionContext.getStore() === store;
      }
      format(id) {
        return `#${id}`;
      }
    }
    const { events, runs, tester } = await start([Checkout]);
    await events.publish(Placed, { orderId: '7' });
    await tester.drain();
    await events.publish(Approved, { orderId: '7' });
    await tester.drain();
    expect(await runs.result(Job, '7')).toEqual(['#7', true]);
    expect(seen).toEqual([undefined, undefined]);
  });

  it('finds functions in request-scoped providers and lazy modules, and hears triggers from start-up', async () => {
    const Lazy = defineDurableFunction('lazy');
    @Injectable({ scope: Scope.REQUEST })
    class Scoped {
      @DurableFunction(Job, { start: [trigger(Placed, 'orderId')] })
      async run(_, run) {
        await run.step('one', () => 1);
        await run.sleep('nap', '1h');
        return 'scoped';
      }
    }
    class Early {
      @Inject(TransactionalEventPublisher) events;
      onModuleInit() {
        return this.events.publish(Placed, { orderId: 'early' });
      }
    }
    class Late {
      @DurableFunction(Lazy)
      async run() {
        return 'lazy';
      }
    }
    @Module({ providers: [Late] })
    class LazyModule {}
    @Module({ providers: [Early] })
    class EarlyModule {}

    const { runs, tester } = await start([Scoped], [{ module: EarlyModule, global: true }]);
    const { id } = await runs.start(Lazy);
    await app.get(LazyModuleLoader).load(() => LazyModule);
    await tester.advanceTime('2h');
    expect([await runs.result(Job, 'early'), await runs.result(Lazy, id)]).toEqual(['scoped', 'lazy']);
  });

  it.each([
    ['@Transactional', Transactional()],
    ['@WithRetry', WithRetry()],
  ])('refuses %s on the function itself', async (_, decorator: any) => {
    class Jobs {
      @decorator
      @DurableFunction(Job)
      async run() {}
    }
    await expect(start([Jobs])).rejects.toThrow(/Jobs.run is a durable function.*run\.transaction/);
    app = undefined;
  });

  it('refuses two functions of one name, and a missing outbox', async () => {
    await expect(start([provide(() => {}), provide(() => {})])).rejects.toThrow('both the function "job"');
    app = undefined;
    const alone = Test.createTestingModule({ imports: [DurableModule.register()] });
    await expect(alone.compile()).rejects.toThrow('DurableModule needs TransactionalModule');
  });

  it("is started by a state machine's action, and triggers that machine with its end", async () => {
    const Refund = defineEvent<{ works: boolean }>('refund');
    const flow = defineWorkflow({
      name: 'order',
      initial: 'paid',
      states: { paid: {}, refunding: {}, refunded: {}, disputed: {} },
      transitions: [
        { from: 'paid', on: Refund, to: 'refunding', action: 'refund' },
        { from: 'refunding', on: Job.completed, to: 'refunded' },
        { from: 'refunding', on: Job.failed, to: 'disputed' },
      ],
    });
    const store = memoryStore();
    @Workflow(flow, { store, triggers: [trigger(Job.completed, 'id'), trigger(Job.failed, 'id')] })
    class Orders {
      @Inject(DurableRuns) runs;
      async refund({ entity, payload }) {
        await this.runs.start(Job, payload, { id: entity.id });
        if (entity.id === 'undone') fail();
      }
    }
    const job = provide(({ works }, run) => run.step('bank', () => works || fail(), { retry: { maxAttempts: 2 } }));
    const { runs, tester } = await start([Orders, job], [WorkflowModule.register()]);
    const ids = ['good', 'bad', 'undone'];
    for (const id of ids) {
      store.put({ id, state: 'paid' });
      await app
        .get(WorkflowEngine)
        .send(flow, id, Refund, { works: id === 'good' })
        .catch(() => {});
    }
    await tester.advanceTime('1m');
    expect(ids.map((id) => store.get(id).state)).toEqual(['refunded', 'disputed', 'paid']);
    expect(await runs.get(Job, 'undone')).toBeUndefined();
  });
});

describe('TransactionalTester', () => {
  it('moves time through sleeps, back-offs and waits, and sees the end of a run', async () => {
    const job = provide(async (_, run) => {
      for (const day of range(3)) await run.sleep(`day ${day}`, '1d');
      await run.step('flaky', ({ attempt }) => attempt < 3 && fail(), { retry: { initialDelay: '1m' } });
      return (await run.waitFor('review', Approved, { timeout: '1d' })) ?? 'unanswered';
    });
    const { runs, tester } = await start([job]);
    await runs.start(Job, null, { id: 'a' });
    await tester.advanceTime('4d');
    tester.assertNotPublished(Job.completed);
    await tester.advanceTime('5m');
    tester.assertPublished(Job.completed, { id: 'a', output: 'unanswered' });
  });

  it('replays every step of a sound function without repeating any', async () => {
    const calls = [];
    const job = provide(async (_, run) => {
      calls.push('body');
      const token = await run.step('token', () => calls.push('token') && Math.random(), {
        undo: () => calls.push('undo'),
      });
      await Promise.all(['a', 'b'].map((name) => run.transaction(`${name} ${token}`, () => calls.push(name))));
      if (run.changed('nap')) await run.sleep('nap', '1h');
      fail('As planned');
    });
    const { runs, tester } = await start([job]);
    tester.replayEveryStep();
    await runs.start(Job, null, { id: 'a' });
    await tester.advanceTime('2h');
    expect(await runs.get(Job, 'a')).toMatchObject({ status: 'failed', error: { message: 'As planned' } });
    expect(calls.filter((call) => call !== 'body')).toEqual(['token', 'a', 'b', 'undo']);
    expect(calls.filter((call) => call === 'body').length).toBeGreaterThan(4);
  });

  let counter = 0;
  it.each([
    ['names a step by what changes', (_, run) => run.step(`step ${counter++}`, () => {}), /came to "step \d+" where/],
    ['returns what changes', (_, run) => run.step('one', () => {}).then(() => counter++), /returned or threw/],
    [
      'branches on what a step left in a variable',
      async (_, run) => {
        let isPaid = false;
        await run.step('pay', () => (isPaid = true));
        if (isPaid) await run.step('ship', () => {});
      },
      /came to no step where the first pass came to "ship"/,
    ],
  ])('exposes a function that %s', async (_, body, difference) => {
    const { runs, tester } = await start([provide(body)]);
    tester.replayEveryStep();
    await runs.start(Job, null, { id: 'a' });
    await expect(tester.drain()).rejects.toThrow(difference);
    expect(await runs.get(Job, 'a')).toMatchObject({ status: 'stuck' });

    tester.reset();
    await runs.start(Job, null, { id: 'b' });
    await tester.drain();
    expect(await runs.get(Job, 'b')).toMatchObject({ status: 'completed' });
  });
});

describeEachDialect("a test's own transaction", (dialect) => {
  it('takes a whole run back', async () => {
    const database = await createDatabase(dialect);
    const dataSource = await new DataSource(database.typeOrm).initialize();
    try {
      await dataSource.query('CREATE TABLE notes (n integer)');
      const job = provide(async (_, run) => {
        await Promise.all(
          [1, 2].map((n) => run.transaction(`${n}`, () => dataSource.query(`INSERT INTO notes VALUES (${n})`))),
        );
        await run.sleep('nap', '1h');
        return run.step('count', async () => (await dataSource.query('SELECT n FROM notes')).length);
      });
      const adapters = new TypeOrmTransactionAdapter(dataSource);
      const { runs, tester } = await start([job], [], TransactionalModule.register({ adapters }));
      await tester.beginTest();
      await runs.start(Job, null, { id: 'a' });
      await tester.advanceTime('2h');
      expect(await runs.result(Job, 'a')).toBe(2);
      await tester.rollbackTest();
      expect([await runs.find(), await database.query('SELECT n FROM notes')]).toEqual([[], []]);
    } finally {
      await app.close();
      app = undefined;
      await dataSource.destroy();
      await database.drop();
    }
  });
});
