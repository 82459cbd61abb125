import assert from 'node:assert/strict';
import { TransactionContext } from '@oncommit/core';
import type { AdapterSubject } from '../subject.js';
import {
  Failure,
  insertSql,
  isFailure,
  latch,
  POOL_SIZE,
  POOLED,
  rejectsWith,
  TABLE,
  type Case,
  type Trial,
} from '../trial.js';

/** The places where an ORM's work can slip out of a transaction. */
export const joiningCases: Case[] = [
  {
    name: "behind the adapter's back: a connection that the ORM takes in a transaction is refused",
    needs: 'bypass',
    async run(trial: Trial): Promise<void> {
      const subject = trial.subject as Required<AdapterSubject>;
      const bypass = async (name: string): Promise<unknown> => await subject.bypass(insertSql(name));
      await trial.run(async () => {
        await rejectsWith('ILLEGAL_TRANSACTION_STATE', bypass('before the first statement'));
        await trial.insert('kept');
        await rejectsWith('ILLEGAL_TRANSACTION_STATE', bypass('after it'));
      });
      await trial.assertStored('kept');
    },
  },
  {
    name: "context: a stream calls back in its caller's transaction",
    only: POOLED,
    needs: 'stream',
    async run(trial: Trial): Promise<void> {
      const subject = trial.subject as Required<AdapterSubject>;
      await trial.insert('old');
      const owner = trial.run(async () => {
        const store = TransactionContext.getStore();
        const stream = await subject.stream(`SELECT name FROM ${TABLE}`);
        const joined: boolean[] = [];
        await new Promise((resolve, reject) => {
          stream.on('error', reject);
          stream.on('data', () => joined.push(TransactionContext.getStore() === store));
          stream.on('end', () => void trial.insert('summary').then(resolve, reject));
        });
        assert.deepEqual(joined, [true]);
        throw new Failure();
      });
      await assert.rejects(owner, isFailure);
      await trial.assertStored('old');
    },
  },
  {
    name: 'context: a pooled socket keeps no transaction',
    only: POOLED,
    fresh: true,
    needs: 'onSocket',
    async run(trial: Trial): Promise<void> {
      const subject = trial.subject as Required<AdapterSubject>;
      // These open the pool's sockets. A transaction that rolled back stays visible to code in its context.
      const allConnected = latch();
      let connected = 0;
      const open = async (): Promise<never> => {
        await trial.query('SELECT 1 AS one');
        if (++connected === POOL_SIZE - 1) allConnected.open();
        await allConnected.opened;
        throw new Failure();
      };
      const openers = Array.from({ length: POOL_SIZE - 1 }, () => trial.run(open).finally(allConnected.open));
      await Promise.all(openers.map((opener) => assert.rejects(opener, isFailure)));

      const kept: boolean[] = [];
      const look = (): void => void kept.push(TransactionContext.getStore() !== undefined);
      await Promise.all(Array.from({ length: POOL_SIZE }, async () => await subject.onSocket(look)));
      assert.deepEqual(kept, Array(POOL_SIZE).fill(false));
    },
  },
  {
    name: "implicit transaction: a hook's work stands or falls with the ORM's bare call",
    needs: 'saveWithHook',
    async run(trial: Trial): Promise<void> {
      const subject = trial.subject as Required<AdapterSubject>;
      const failing = subject.saveWithHook('refused', async () => {
        trial.watch('refused');
        await trial.insertAndFail('by the failing hook');
      });
      await assert.rejects(Promise.resolve(failing), isFailure);
      await subject.saveWithHook('saved', async () => {
        trial.watch('saved');
        await trial.insert('by the hook');
        await trial.assertStored();
      });
      await trial.assertStored('saved', 'by the hook');
      assert.deepEqual(trial.seen, [
        'refused afterRollback',
        'refused rolled-back',
        'saved afterCommit',
        'saved committed',
      ]);
    },
  },
];
