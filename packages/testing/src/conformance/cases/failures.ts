import assert from 'node:assert/strict';
import { assertCausedBy, Failure, isFailure, failureOf, latch, rejectsWith, type Case, type Trial } from '../trial.js';
import { endingStatementCases } from './ending-statements.js';

export const failureCases: Case[] = [
  ...endingStatementCases,
  {
    name: 'T1: rolls back when a joined call fails and its error is caught',
    async run(trial: Trial): Promise<void> {
      let caught: unknown;
      const owner = trial.run(async () => {
        trial.watch('owner');
        caught = await failureOf(trial.run(() => trial.insertAndFail('joined')));
        await trial.insert('statements still run');
        await rejectsWith(
          'UNEXPECTED_ROLLBACK',
          trial.nested(() => trial.insert('no new savepoint')),
        );
      });
      const error = await rejectsWith('UNEXPECTED_ROLLBACK', owner);
      assert.ok(caught instanceof Failure && error.cause === caught);
      await trial.assertStored();
      assert.deepEqual(trial.seen, ['owner afterRollback', 'owner rolled-back']);
    },
  },
  {
    name: 'T1: loses only the enclosing NESTED scope to a caught failure',
    async run(trial: Trial): Promise<void> {
      await trial.run(async () => {
        await trial.insert('parent');
        await rejectsWith(
          'UNEXPECTED_ROLLBACK',
          trial.nested(() => failureOf(trial.run(() => trial.insertAndFail('joined')))),
        );
      });
      await trial.assertStored('parent');
    },
  },
  {
    name: 'T2: reports a swallowed error after which the database gave up',
    only: ['postgres'],
    async run(trial: Trial): Promise<void> {
      let swallowed: unknown;
      const owner = trial.run(async () => {
        trial.watch('owner');
        await trial.insert('a');
        swallowed = await failureOf(trial.insert('a'));
        await failureOf(trial.insert('later'));
      });
      const error = await rejectsWith('UNEXPECTED_ROLLBACK', owner);
      assert.match(`${String(error.cause)} ${String(swallowed)}`, /duplicate|unique/i);
      await trial.assertStored();
      assert.deepEqual(trial.seen, ['owner afterRollback', 'owner rolled-back']);
    },
  },
  {
    name: 'T2: lets nothing autocommit after a swallowed error in the first statement',
    only: ['postgres'],
    async run(trial: Trial): Promise<void> {
      const owner = trial.run(async () => {
        await failureOf(trial.query('not sql at all'));
        await failureOf(trial.insert('later'));
      });
      await rejectsWith('UNEXPECTED_ROLLBACK', owner);
      await trial.assertStored();
    },
  },
  {
    name: 'T2: loses only the innermost scope to a swallowed error',
    only: ['postgres'],
    async run(trial: Trial): Promise<void> {
      await trial.run(async () => {
        await trial.insert('a');
        await rejectsWith(
          'UNEXPECTED_ROLLBACK',
          trial.nested(() => trial.insert('nested').then(() => failureOf(trial.insert('a')))),
        );
        await trial.insert('b');
      });
      await trial.assertStored('a', 'b');
    },
  },
  {
    name: 'T2: commits the rest after a swallowed error that lost only its statement',
    only: ['mysql', 'sqlite'],
    async run(trial: Trial): Promise<void> {
      await trial.run(async () => {
        await trial.insert('a');
        await failureOf(trial.insert('a'));
        await trial.insert('b');
      });
      await trial.assertStored('a', 'b');
    },
  },
  {
    name: 'T2: reports a swallowed deadlock, even from inside a savepoint',
    only: ['mysql'],
    async run(trial: Trial): Promise<void> {
      await Promise.all([trial.insert('left'), trial.insert('right')]);
      const locked = { left: latch(), right: latch() };
      const cross = (mine: 'left' | 'right', theirs: 'left' | 'right'): Promise<string> =>
        trial.run(async () => {
          trial.watch(mine);
          await trial.insert(`${mine} before`);
          await trial.add(mine, 1).finally(locked[mine].open);
          await locked[theirs].opened;
          await Promise.allSettled([trial.nested(() => Promise.allSettled([trial.add(theirs, 1)]))]);
          await Promise.allSettled([trial.insert(`${mine} after`)]);
          return mine;
        });
      const outcomes = await Promise.allSettled([cross('left', 'right'), cross('right', 'left')]);
      const winner = outcomes.find((outcome) => outcome.status === 'fulfilled')?.value;
      assert.equal(outcomes.find((outcome) => outcome.status === 'rejected')?.reason.code, 'UNEXPECTED_ROLLBACK');
      await trial.assertStored('left', 'right', `${winner} before`, `${winner} after`);
      assert.deepEqual(
        trial.seen.filter((entry) => entry.endsWith('afterCommit')),
        [`${winner} afterCommit`],
      );
    },
  },
  {
    name: 'T2: reports a swallowed error that rolled everything back',
    only: ['sqlite'],
    async run(trial: Trial): Promise<void> {
      let swallowed: unknown;
      const owner = trial.run(async () => {
        await trial.insert('a');
        swallowed = await failureOf(trial.query(`INSERT OR ROLLBACK INTO conformance_rows (name) VALUES ('a')`));
        await failureOf(trial.insert('later'));
      });
      assert.ok((await rejectsWith('UNEXPECTED_ROLLBACK', owner)).cause && swallowed);
      await trial.assertStored();
    },
  },
  {
    name: 'reports a COMMIT that the database refuses as a rollback',
    only: ['postgres'],
    async run(trial: Trial): Promise<void> {
      await trial.observe(
        'CREATE TABLE IF NOT EXISTS conformance_deferred (n INT UNIQUE DEFERRABLE INITIALLY DEFERRED)',
      );
      const error = await failureOf(
        trial.run(async () => {
          trial.watch('owner');
          await trial.insert('a');
          await trial.query('INSERT INTO conformance_deferred VALUES (1), (1)');
        }),
      );
      assert.notEqual(error.code, 'COMMIT_UNKNOWN');
      await trial.assertStored();
      assert.deepEqual(trial.seen, ['owner afterRollback', 'owner rolled-back']);
    },
  },
  {
    name: 'commits and rethrows an error that rollbackOnError does not match',
    async run(trial: Trial): Promise<void> {
      await assert.rejects(
        trial.run(() => trial.insertAndFail('kept'), { rollbackOnError: [RangeError] }),
        isFailure,
      );
      const failure = new Failure();
      const wrapped = trial.run(
        () => trial.insert('lost').then(() => Promise.reject(new Error('', { cause: failure }))),
        {
          rollbackOnError: Failure,
        },
      );
      assertCausedBy(await failureOf(wrapped), failure);
      await trial.assertStored('kept');
    },
  },
];
