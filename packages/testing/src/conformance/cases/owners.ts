import assert from 'node:assert/strict';
import { TransactionManager } from '@oncommit/core';
import { Failure, insertSql, isFailure, latch, POOL_SIZE, POOLED, type Case, type Trial } from '../trial.js';

/** A case with a second manager on the trial's client, as a seeder or a test helper would make one. */
function withSecond(
  name: string,
  only: Case['only'],
  run: (trial: Trial, managers: [TransactionManager, TransactionManager]) => Promise<void>,
): Case {
  return {
    name: `two managers: ${name}`,
    only,
    module: { waitTimeout: '10s' },
    async run(trial: Trial): Promise<void> {
      const adapters = trial.subject.secondAdapter?.() ?? trial.subject.adapter;
      const second = new TransactionManager({ adapters, waitTimeout: '10s' });
      try {
        await run(trial, [trial.manager, second]);
      } finally {
        second.runtime.stop();
      }
    },
  };
}

export const ownerCases: Case[] = [
  withSecond("each one's transaction takes in the ORM's own, and ends as a whole", undefined, async (trial, both) => {
    for (const [index, manager] of both.entries()) {
      const write = async (name: string): Promise<void> => {
        await trial.insert(`${name} ${index}`);
        await trial.subject.transaction(async (query) => void (await query(insertSql(`${name} inner ${index}`))));
      };
      const failing = manager.run(async () => {
        await write('undone');
        throw new Failure();
      });
      await assert.rejects(failing, isFailure);
      await manager.run(() => write('kept'));
    }
    await trial.assertStored('kept 0', 'kept inner 0', 'kept 1', 'kept inner 1');
  }),

  withSecond('their transactions stay apart when they overlap', undefined, async (trial, both) => {
    const calls = Array.from({ length: 8 }, (_, index) =>
      both[index % 2]?.run(async () => {
        await trial.insert(`${index} a`);
        await trial.insert(`${index} b`);
        if (index > 1) throw new Failure();
      }),
    );
    await Promise.all([...calls.map((call) => call?.catch(isFailure)), trial.insert('plain')]);
    await trial.assertStored('0 a', '0 b', '1 a', '1 b', 'plain');
  }),

  withSecond('a statement belongs to the innermost transaction', POOLED, async (trial, [first, second]) => {
    for (const [name, outer, inner] of [['a', first, second] as const, ['b', second, first] as const]) {
      await outer.run(async () => {
        await trial.insert(`outer ${name}`);
        await assert.rejects(
          inner.run(() => trial.insertAndFail(`inner ${name}`)),
          isFailure,
        );
      });
    }
    await trial.assertStored('outer a', 'outer b');
  }),

  withSecond('together they leave a connection for REQUIRES_NEW', POOLED, async (trial, both) => {
    const crowded = latch();
    let holding = 0;
    const calls = both.flatMap((manager) =>
      Array.from({ length: POOL_SIZE }, () =>
        manager.run(async () => {
          await trial.query('SELECT 1 AS one');
          if (++holding >= POOL_SIZE - 1) crowded.open();
          await crowded.opened;
          await manager.run({ propagation: 'REQUIRES_NEW' }, () => trial.query('SELECT 1 AS one'));
        }),
      ),
    );
    await Promise.all(calls.map((call) => call.finally(crowded.open)));
  }),

  withSecond('one still joins when the other has stopped', undefined, async (trial, [first, second]) => {
    first.runtime.stop();
    await assert.rejects(
      second.run(() => trial.insertAndFail('undone')),
      isFailure,
    );
    await trial.assertStored();
  }),
];
