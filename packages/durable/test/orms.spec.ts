import { Logger } from '@nestjs/common';
import { TransactionContext, TransactionManager } from '@oncommit/core';
import { DurableRuns } from '@oncommit/durable';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import * as orms from '@test/support/orms';
import { fail, Job } from './support/bed';

const TIME = { postgres: 'timestamp', mysql: 'datetime', sqlite: 'datetime' };
const due = new Date('2030-01-01T00:00:00Z');

describeEachDialect('a durable function', (dialect) => {
  let database;
  beforeAll(async () => {
    Logger.overrideLogger(false);
    database = await createDatabase(dialect);
    await database.query(`CREATE TABLE bills (id integer, due ${TIME[dialect]})`);
  });
  afterEach(() => database.query('DELETE FROM bills'));
  afterAll(() => database.drop());

  it.each(Object.keys(orms))(
    'commits each step once through %s, and nothing from its body or past a cancellation',
    async (name) => {
      const orm = await orms[name](database);
      const manager = new TransactionManager({ adapters: orm.adapter });
      const outbox = new Outbox(manager, {
        relay: false,
        retry: { initialDelay: 0 },
        tablePrefix: `${name.toLowerCase()}_`,
      });
      const runs = new DurableRuns(outbox);
      const Child = { ...Job, name: 'child' };
      // It does not tell this instance, so only the checkpoint can notice.
      const cancel = () =>
        database.query(
          `UPDATE ${name.toLowerCase()}_durable_runs SET ending = 'cancelled', outcome = '{"message":""}' WHERE run_id = 'a'`,
        );
      const refusals = [];
      try {
        await outbox.start();
        await runs.register(Child, {}, async (input) => input);
        await runs.register(Job, {}, async (text, run) => {
          const flaky = async ({ attempt }) => {
            await orm.write(attempt, due);
            return attempt === 1 ? fail() : text;
          };
          const echo = await run.transaction('write', flaky, { undo: () => orm.write(-2, due).then(() => {}) });
          await run.waitFor('go', 'go', { timeout: '1h' });
          await run.child('child', Child, echo);
          await orm.write(3, due).then(fail, (error) => refusals.push(`${error.message} ${error.cause?.message}`));
          await run.transaction('late', async () => {
            if (dialect === 'sqlite') await cancel();
            await orm.write(4, due);
            if (dialect !== 'sqlite') TransactionContext.getStore().beforeCommit(cancel);
          });
        });
        const text = "it's \\ 😀 ? $1";
        await manager.run(() => runs.start(Job, text, { id: 'a' }));
        await outbox.drain();
        await runs.signal(Job, 'a', 'go', text);
        await outbox.drain();

        expect(await runs.get(Job, 'a')).toMatchObject({
          status: 'cancelled',
          input: text,
          steps: [{ result: text }, { result: { payload: text } }, { kind: 'child' }, { kind: 'undo' }],
        });
        expect(await database.query('SELECT id FROM bills ORDER BY id')).toEqual([{ id: -2 }, { id: 2 }]);
        expect(refusals[0]).toContain('run.transaction');
        await engineOf(outbox).advanceTime('8d');
        for (const chore of engineOf(outbox).chores) while ((await chore(500)) >= 500);
        expect(await runs.find()).toEqual([]);
      } finally {
        await outbox.stop();
        await orm.close();
      }
    },
  );
});
