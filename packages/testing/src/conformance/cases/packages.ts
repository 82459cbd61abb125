import assert from 'node:assert/strict';
import { TransactionalEventPublisher } from '@oncommit/core';
import type { CommitWriter } from '@oncommit/core/internal';
import { Outbox } from '@oncommit/outbox';
import { TestTransaction } from '../../rollback/test-transaction.js';
import { Failure, failureOf, insertSql, isFailure, type Case, type Trial } from '../trial.js';

const TEXT = `it's "text" \\ é😀`;

async function withOutbox(
  trial: Trial,
  work: (outbox: Outbox, events: TransactionalEventPublisher) => Promise<void>,
): Promise<void> {
  const outbox = new Outbox(trial.manager, { retry: { maxAttempts: 2, initialDelay: 0 }, relay: { pollInterval: 50 } });
  await outbox.start();
  await work(outbox, new TransactionalEventPublisher(trial.manager)).finally(() => outbox.stop());
}

export const packageCases: Case[] = [
  {
    name: 'outbox: delivers what committed, once, whole and in key order',
    run: (trial: Trial): Promise<void> =>
      withOutbox(trial, async (outbox, events) => {
        const payloads: { name: string }[] = [];
        await outbox.listen('ordered', { id: 'conformance.ordered' }, async (payload: { name: string }) => {
          payloads.push(payload);
          await trial.insert(payload.name);
        });
        const sent = ['a', 'b', 'c'].map((name) => ({ name, text: TEXT, big: 2n ** 70n, at: new Date(0) }));
        await assert.rejects(
          trial.run(() => events.publish('ordered', { name: 'lost' }).then(() => Promise.reject(new Failure()))),
          isFailure,
        );
        const id = `${TEXT} ${Math.random()}`;
        await trial.run(async () => {
          for (const payload of sent)
            await events.publish('ordered', payload, { key: TEXT, id: `${id} ${payload.name}` });
        });
        assert.equal((await events.publish('ordered', { name: 'again' }, { id: `${id} a` })).duplicate, true);
        await outbox.drain();
        assert.deepEqual(payloads, sent);
        await trial.assertStored('a', 'b', 'c');
      }),
  },
  {
    name: "outbox: undoes a failed listener's writes, keeps the dead letter, and retries it in a group",
    run: (trial: Trial): Promise<void> =>
      withOutbox(trial, async (outbox, events) => {
        let broken = true;
        const listener = 'conformance.flaky';
        await outbox.listen('flaky', { id: listener, groupCommit: 10 }, (name: string) =>
          broken && name === 'b' ? trial.insertAndFail(name) : trial.insert(name),
        );
        await trial.run(() => Promise.all(['a', 'b', 'c'].map((name) => events.publish('flaky', name))));
        await trial.until('the dead letter', async () => (await outbox.drain(), (await outbox.stats()).dead === 1));
        await trial.assertStored('a', 'c');

        broken = false;
        const [dead] = await outbox.find({ listener, status: 'dead' });
        assert.deepEqual([dead?.attempts, dead?.payload], [2, 'b']);
        assert.equal(await outbox.retry(dead?.id ?? ''), true);
        await outbox.drain();
        await trial.assertStored('a', 'b', 'c');
      }),
  },
  {
    name: 'outbox: stores the last statements of a transaction with it, or rolls back with the error of the failed one',
    async run(trial: Trial): Promise<void> {
      const database = trial.manager.runtime.database(undefined, 'The conformance suite');
      const writer: CommitWriter<string> = {
        write: (names, sql) => names.forEach((name) => sql.post(insertSql(name), [], () => new Failure(name))),
      };
      const store = (first: string, last: string[], timeout?: number): Promise<void> =>
        trial.run(
          async () => {
            trial.watch(first);
            await trial.insert(first);
            for (const name of last) database.currentScope()?.enlist(writer, name);
          },
          { timeout },
        );
      await store('a', ['b', 'c']);
      await store('d', ['e', 'f'], 60_000);
      for (const timeout of [undefined, 60_000]) {
        await assert.rejects(store('lost', ['g', 'b', 'h'], timeout), { message: 'b' });
        assert.equal(trial.seen.at(-1), 'lost rolled-back');
      }
      await trial.assertStored('a', 'b', 'c', 'd', 'e', 'f');
    },
  },
  {
    name: 'testing: rolls back all that a test did, while its transactions behave as ever',
    async run(trial: Trial): Promise<void> {
      const test = await TestTransaction.begin(trial.manager.runtime.database(undefined, 'The conformance suite'));
      try {
        await trial.insert('plain');
        await failureOf(trial.insert('plain'));
        await assert.rejects(
          trial.run(() => trial.insertAndFail('undone')),
          isFailure,
        );
        await trial.run(async () => {
          trial.watch('owner');
          await trial.nested(() =>
            trial.insert('nested').then(() => trial.requiresNew(() => trial.nested(() => trial.insert('child')))),
          );
        });
        assert.deepEqual(await trial.visible(), ['child', 'nested', 'plain']);
        assert.deepEqual(trial.seen, ['owner afterCommit', 'owner committed']);
      } finally {
        await test.rollback();
      }
      await trial.assertStored();
    },
  },
];
