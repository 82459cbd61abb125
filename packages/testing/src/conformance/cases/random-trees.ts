import assert from 'node:assert/strict';
import { TransactionalEventPublisher, TransactionPhase, type IsolationLevel } from '@oncommit/core';
import { predict, randomCall, seeded, type Call, type Step } from '../call-trees.js';
import { Failure, TABLE, type Case, type Trial } from '../trial.js';

function perform(
  trial: Trial,
  events: TransactionalEventPublisher,
  call: Call,
  isolation?: IsolationLevel,
): Promise<void> {
  const take = async (step: Step): Promise<unknown> => {
    if (step.kind === 'write') return trial.insert(step.name);
    if (step.kind === 'publish') return events.publish('step', step.name);
    if (step.kind === 'throw') throw new Failure();
    const calling = perform(trial, events, step.call, isolation);
    return step.caught ? calling.catch(() => undefined) : calling;
  };
  const work = async (): Promise<void> => {
    for (const step of call.steps) await take(step);
  };
  return trial.run(work, { propagation: call.propagation, isolation });
}

/**
 * InnoDB can leave a gap locked where a savepoint undid an insert, and a REQUIRES_NEW call would wait for that lock.
 * MySQL always does above READ COMMITTED. Both it and MariaDB do at any level if the same key was deleted shortly
 * before: the insert locks the deleted row, and the purge of that row turns the lock into one on its gap.
 */
async function isolationFor(trial: Trial): Promise<IsolationLevel | undefined> {
  if (trial.dialect !== 'mysql') return undefined;
  const [server] = await trial.observe('SELECT VERSION() AS name');
  return /mariadb/i.test(String(server?.name)) ? undefined : 'READ COMMITTED';
}

export const randomTreeCase: Case = {
  name: 'agrees with a model on random trees of calls',
  async run(trial: Trial): Promise<void> {
    const { seed = 1, trees = 25 } = trial.options.random ?? {};
    const random = seeded(seed);
    const isolation = await isolationFor(trial);
    const events = new TransactionalEventPublisher(trial.manager);
    const heard: string[] = [];
    trial.manager.runtime.events.setListeners(
      [TransactionPhase.AFTER_COMMIT, TransactionPhase.AFTER_ROLLBACK].map((phase) => {
        const call = (name: unknown): unknown => heard.push(`${phase} ${String(name)}`);
        return ['step', { label: phase, phase, order: 0, async: false, fallbackExecution: true, call }];
      }),
    );

    for (let index = 0; index < trees; index++) {
      // No name is used twice: see `isolationFor`.
      const tree = randomCall(random, `tree ${index}: `);
      const outcome = await perform(trial, events, tree, isolation).then(
        () => 'returned',
        (error) => (error instanceof Failure ? 'threw' : (error.code ?? String(error))),
      );
      const rows = (await trial.observe(`SELECT name FROM ${TABLE}`)).map(({ name }) => name).sort();
      const [actual, expected] = [{ outcome, rows, heard: heard.splice(0) }, predict(tree, trial.dialect === 'sqlite')];
      const [got, wanted, calls] = [actual, expected, tree].map((value) => JSON.stringify(value));
      assert.equal(got, wanted, `Tree ${index} of seed ${seed}: ${calls}\ngave ${got}\nand not ${wanted}`);
      await trial.observe(`DELETE FROM ${TABLE}`);
    }
  },
};
