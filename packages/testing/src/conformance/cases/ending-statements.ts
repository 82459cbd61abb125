import assert from 'node:assert/strict';
import type { ConformanceDialect } from '../subject.js';
import { Failure, insertSql, isFailure, TABLE, type Case, type Trial } from '../trial.js';

const PROCEDURES = {
  conformance_commits: 'COMMIT',
  conformance_restarts: 'START TRANSACTION',
  conformance_rolls_back: `BEGIN DECLARE EXIT HANDLER FOR SQLEXCEPTION ROLLBACK; SIGNAL SQLSTATE '45000'; END`,
  conformance_commits_and_fails: `BEGIN COMMIT; SIGNAL SQLSTATE '45000'; END`,
  conformance_dynamic: `BEGIN PREPARE made FROM 'DROP TABLE IF EXISTS conformance_none'; EXECUTE made; END`,
  conformance_inserts: insertSql('by procedure'),
};

/** Each ends the transaction that it runs in, and none shows that in its first word. */
const ENDING: Record<ConformanceDialect, readonly string[]> = {
  postgres: [
    'SELECT 1; COMMIT',
    'SELECT 1; COMMIT; BEGIN',
    'SELECT 1; ROLLBACK AND CHAIN',
    'SELECT 1; COMMIT; SELECT 1 / 0',
    'SELECT 1; COMMIT; BEGIN; SELECT 1 / 0',
    '-- a comment\rCOMMIT',
    '/* a /* nested */ comment */ COMMIT',
  ],
  mysql: [
    ...Object.keys(PROCEDURES)
      .slice(0, -1)
      .map((name) => `CALL ${name}()`),
    'DO 1; COMMIT AND CHAIN',
    '/*!40000 DROP TABLE IF EXISTS conformance_none */',
    'OPTIMIZE TABLES conformance_none',
  ],
  sqlite: ['; COMMIT', '; ROLLBACK'],
};

async function createProcedures(trial: Trial): Promise<void> {
  if (trial.dialect !== 'mysql') return;
  for (const [name, body] of Object.entries(PROCEDURES)) {
    await trial.observe(`DROP PROCEDURE IF EXISTS ${name}`);
    await trial.observe(`CREATE PROCEDURE ${name}() ${body}`);
  }
}

/** The owner swallows every error of its statements, and then returns or throws. */
async function assertRefusedOrReported(trial: Trial, sql: string, throws: boolean): Promise<void> {
  let refused = false;
  const work = async (): Promise<void> => {
    trial.watch('owner');
    await trial.insert('before');
    await trial.query(sql).catch(() => (refused = true));
    await trial.insert('after').catch(() => undefined);
    if (throws) throw new Failure();
  };
  const error: { code?: string } | undefined = await trial.run(work).then(undefined, (failure) => failure);
  const seen = trial.seen.splice(0);
  assert.ok(refused, `${sql} was not rejected`);
  if (error?.code === 'COMMIT_UNKNOWN') {
    assert.deepEqual(seen, ['owner unknown'], sql);
    assert.equal((await trial.observe(`SELECT 1 FROM ${TABLE} WHERE name = 'after'`)).length, 0, sql);
  } else {
    await trial.assertStored(...(error ? [] : ['after', 'before']));
  }
  await trial.observe(`DELETE FROM ${TABLE}`);
}

export const endingStatementCases: Case[] = [
  {
    name: 'T12: refuses or reports a statement that ends the transaction',
    async run(trial: Trial): Promise<void> {
      await createProcedures(trial);
      for (const sql of ENDING[trial.dialect]) {
        for (const throws of [false, true]) await assertRefusedOrReported(trial, sql, throws);
      }
    },
  },
  {
    name: 'T12: leaves the outcome of an open NESTED call unknown too, and does not retry',
    only: ['postgres', 'mysql'],
    async run(trial: Trial): Promise<void> {
      await createProcedures(trial);
      const sql = trial.dialect === 'mysql' ? 'CALL conformance_commits()' : '/* a /* nested */ comment */ COMMIT';
      const undone = async (): Promise<void> => {
        trial.watch('earlier');
        await trial.insertAndFail('earlier');
      };
      const ending = async (): Promise<void> => {
        trial.watch('nested');
        await trial.insert('nested');
        await trial.query(sql);
      };
      const work = async (): Promise<void> => {
        await assert.rejects(trial.nested(undone), isFailure);
        await trial.nested(ending).catch(() => undefined);
      };
      await assert.rejects(trial.run(work, { retry: { retryOn: () => true } }), { code: 'COMMIT_UNKNOWN' });
      assert.deepEqual(trial.seen, ['earlier afterRollback', 'earlier rolled-back', 'nested unknown']);
    },
  },
  {
    name: 'T12: keeps a procedure that does not commit in the transaction',
    only: ['mysql'],
    async run(trial: Trial): Promise<void> {
      await createProcedures(trial);
      const call = (): Promise<unknown> => trial.query('CALL conformance_inserts()');
      await assert.rejects(
        trial.run(() => call().then(() => trial.insertAndFail('undone'))),
        isFailure,
      );
      await trial.assertStored();
      await trial.run(call);
      await trial.assertStored('by procedure');
    },
  },
];
