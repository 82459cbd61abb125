import assert from 'node:assert/strict';
import { TransactionContext } from '@oncommit/core';
import { isFailure, latch, POOL_SIZE, POOLED, rejectsWith, SHORT_WAIT, type Case, type Trial } from '../trial.js';

const SECOND_CONNECTION = ['REQUIRES_NEW', 'NOT_SUPPORTED'] as const;

export const poolCases: Case[] = [
  ...SECOND_CONNECTION.flatMap((propagation): Case[] => [
    {
      name: `T6: completes 40 concurrent transactions that each call ${propagation} on a pool of 4`,
      only: POOLED,
      async run(trial: Trial): Promise<void> {
        const names = Array.from({ length: 40 }, (_, index) => `row${index}`);
        const call = (name: string): Promise<void> =>
          trial.run(() =>
            trial.insert(name).then(() => trial.run(() => trial.insert(`${name} child`), { propagation })),
          );
        const calls = names.map(call);
        // A failure must not leave the others waiting for a pool that is about to close.
        await Promise.allSettled(calls);
        await Promise.all(calls);
        await trial.assertStored(...names.flatMap((name) => [name, `${name} child`]));
      },
    },
    {
      name: `T6: fails ${propagation} work that waits for its own parent's lock`,
      only: POOLED,
      module: SHORT_WAIT,
      async run(trial: Trial): Promise<void> {
        await trial.insert('shared');
        await trial.run(async () => {
          await trial.add('shared', 1);
          await rejectsWith(
            'PARENT_LOCK',
            trial.run(() => trial.add('shared', 10), { propagation }),
          );
          // Asking the server about the wait must leave the parent able to set savepoints.
          await trial.nested(() => trial.insert('parent'));
        });
        await trial.assertStored('parent', 'shared');
        assert.equal((await trial.observe(`SELECT 1 FROM conformance_rows WHERE amount = 1`)).length, 1);
      },
    },
    {
      name: `T11: refuses ${propagation} work while the only connection is held`,
      only: ['sqlite'],
      async run(trial: Trial): Promise<void> {
        await trial.run(async () => {
          await trial.insert('parent');
          await rejectsWith(
            'ILLEGAL_TRANSACTION_STATE',
            trial.run(() => trial.insert('child'), { propagation }),
          );
        });
        await trial.assertStored('parent');
      },
    },
  ]),
  {
    name: "T6: tells of a wait for the parent's lock without sitting out waitTimeout",
    only: POOLED,
    module: { waitTimeout: '1h' },
    async run(trial: Trial): Promise<void> {
      await trial.insert('shared');
      await trial.run(async () => {
        await trial.add('shared', 1);
        await rejectsWith(
          'PARENT_LOCK',
          trial.run(() => trial.add('shared', 10), { propagation: 'REQUIRES_NEW', timeout: '15s' }),
        );
      });
      assert.equal((await trial.observe(`SELECT 1 FROM conformance_rows WHERE amount = 1`)).length, 1);
    },
  },
  {
    name: 'T6: refuses a transaction at once while maxWaiting others wait',
    module: { maxWaiting: 2 },
    async run(trial: Trial): Promise<void> {
      const names = Array.from({ length: (trial.dialect === 'sqlite' ? 1 : POOL_SIZE - 1) + 2 }, (_, at) => `row${at}`);
      const finish = latch();
      let refusals = 0;
      const write = async (name: string): Promise<void> => {
        await trial.insert(name);
        await finish.opened;
      };
      const refused = (error: { code?: string }): void => {
        assert.equal(error.code, 'POOL_EXHAUSTED');
        refusals++;
        finish.open();
      };
      await Promise.all([...names, 'one too many'].map((name) => trial.run(() => write(name)).catch(refused)));
      assert.equal(refusals, 1);
      assert.equal((await trial.observe('SELECT name FROM conformance_rows')).length, names.length);
    },
  },
  {
    name: 'T6: throws PoolExhaustedError for a chain that is deeper than the pool',
    only: POOLED,
    async run(trial: Trial): Promise<void> {
      const descend = (depth: number): Promise<void> =>
        trial.requiresNew(() =>
          trial.insert(`depth ${depth}`).then(() => (depth < POOL_SIZE ? descend(depth + 1) : undefined)),
        );
      await rejectsWith('POOL_EXHAUSTED', descend(0));
      await trial.assertStored();
    },
  },
  {
    name: 'T6: throws PoolExhaustedError while the connections stay in use',
    module: SHORT_WAIT,
    async run(trial: Trial): Promise<void> {
      const finish = latch();
      const holders: Promise<void>[] = [];
      for (let held = 0; held < (trial.dialect === 'sqlite' ? 1 : POOL_SIZE - 1); held++) {
        const connected = latch();
        holders.push(
          trial.run(() =>
            trial
              .visible()
              .finally(connected.open)
              .then(() => finish.opened),
          ),
        );
        await connected.opened;
      }
      await rejectsWith(
        'POOL_EXHAUSTED',
        trial.run(() => trial.insert('starved')),
      ).finally(finish.open);
      await Promise.all(holders);
      await trial.assertStored();
    },
  },
  {
    name: "T11: keeps plain statements from seeing or sharing a transaction's fate",
    async run(trial: Trial): Promise<void> {
      let plain: Promise<[string[], void]> | undefined;
      const owner = trial.run(async () => {
        await trial.insert('uncommitted');
        plain = TransactionContext.detach(() => Promise.all([trial.visible(), trial.insert('plain')]));
        await trial.visible();
        await trial.insertAndFail('uncommitted too');
      });
      await assert.rejects(owner, isFailure);
      assert.ok(!(await plain)?.[0].includes('uncommitted'));
      await trial.assertStored('plain');
    },
  },
];
