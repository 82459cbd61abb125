import assert from 'node:assert/strict';
import { TransactionContext, type TenancyOptions } from '@oncommit/core';
import { causesOf } from '@oncommit/core/internal';
import {
  currentStore,
  Failure,
  insertSql,
  isFailure,
  POOL_SIZE,
  rejectsWith,
  TABLE,
  type Case,
  type Trial,
} from '../trial.js';

const { withTenant } = TransactionContext;

/** Every server has this role. It owns nothing and cannot bypass a policy, and using it creates nothing on the server. */
const ROLE = 'pg_signal_backend';
const ROW_SECURITY: TenancyOptions = { settings: (tenant) => ({ role: ROLE, 'conformance.tenant': tenant }) };

/** A row belongs to the tenant that its name starts with. */
async function withPolicy(trial: Trial, work: () => Promise<void>): Promise<void> {
  await trial.observe(`GRANT ALL ON ${TABLE} TO ${ROLE}`);
  await trial.observe(`ALTER TABLE ${TABLE} ENABLE ROW LEVEL SECURITY`);
  await trial.observe(
    `CREATE POLICY tenants ON ${TABLE} USING (split_part(name, ':', 1) = current_setting('conformance.tenant', true))`,
  );
  try {
    await work();
    await assertUnset(
      trial,
      `SELECT current_user::text = session_user::text
      AND coalesce(current_setting('conformance.tenant', true), '') = '' AS unset`,
    );
  } finally {
    await trial.observe(`DROP POLICY tenants ON ${TABLE}`);
    await trial.observe(`ALTER TABLE ${TABLE} DISABLE ROW LEVEL SECURITY`);
  }
}

function breaksPolicy(error: unknown): boolean {
  return causesOf(error).some((cause) => String((cause as Error).message).includes('row-level security'));
}

/** Asks every connection of the pool, by holding them all at once. */
async function assertUnset(trial: Trial, question: string, left = POOL_SIZE): Promise<void> {
  await trial.requiresNew(async () => {
    assert.equal(Number((await trial.query(question))[0]?.unset), 1, 'A connection came back with a setting');
    if (left > 1) await assertUnset(trial, question, left - 1);
  });
}

/** Runs `check` for each way in which the ORM can send a statement. */
async function everyWay(
  trial: Trial,
  check: (query: (sql: string) => PromiseLike<unknown>) => Promise<void>,
): Promise<void> {
  const { subject } = trial;
  await check(subject.query);
  await trial.run(async () => {
    await assert.rejects(
      trial.nested(() => check(subject.query).then(() => Promise.reject(new Failure()))),
      isFailure,
    );
    await check(subject.query);
    await check((sql) => subject.queryOnHandle(currentStore().transaction, sql));
  });
  await trial.run(() => check(subject.query), { propagation: 'NOT_SUPPORTED' });
  await TransactionContext.detach(() => check(subject.query));
  await subject.transaction(check);
  const manual = await subject.begin?.();
  if (manual) await check(manual.query).finally(() => manual.commit());
}

const onBeginSql = (dialect: string): string =>
  dialect === 'mysql' ? 'SET @conformance_tenant = ?' : `SELECT set_config('conformance.tenant', $1, false)::text`;

export const tenantCases: Case[] = [
  {
    name: 'tenants: row-level security holds for every statement, in a transaction or not',
    only: ['postgres'],
    module: { tenancy: ROW_SECURITY },
    run: (trial) =>
      withPolicy(trial, async () => {
        const tenants = ['a', 'b', "c'); --"];
        await trial.observe(`INSERT INTO ${TABLE} (name) VALUES ('a:1'), ('b:1'), ('c''); --:1')`);
        const visit = (tenant: string): Promise<void> =>
          everyWay(trial, async (query) => {
            const rows = (await query(`SELECT name FROM ${TABLE}`)) as { name: string }[];
            assert.deepEqual(
              Array.from(rows, ({ name }) => name),
              [`${tenant}:1`],
            );
          });
        await Promise.all(tenants.map((tenant) => withTenant(tenant, () => visit(tenant))));

        await withTenant('a', async () => {
          await trial.insert('a:2');
          await assert.rejects(trial.insert('b:2'), breaksPolicy);
          await assert.rejects(
            trial.run(() => trial.query(insertSql('b:2'))),
            breaksPolicy,
          );
          await trial.add('b:1', 5);
        });
        await trial.assertStored('a:1', 'a:2', 'b:1', "c'); --:1");
        assert.equal((await trial.observe(`SELECT name FROM ${TABLE} WHERE amount > 0`)).length, 0);
      }),
  },
  {
    name: 'tenants: a transaction has one, and REQUIRES_NEW is the way to another',
    only: ['postgres'],
    module: { tenancy: ROW_SECURITY },
    run: (trial) =>
      withPolicy(trial, async () => {
        let afterCommit: string[] = [];
        await withTenant('a', () =>
          trial.run(async () => {
            await trial.insert('a:1');
            await rejectsWith(
              'ILLEGAL_TRANSACTION_STATE',
              withTenant('b', () => trial.run(() => trial.visible())),
            );
            await rejectsWith(
              'ILLEGAL_TRANSACTION_STATE',
              withTenant('b', () => trial.visible()),
            );
            await withTenant('b', () => trial.requiresNew(() => trial.insert('b:1')));
            assert.deepEqual(await trial.visible(), ['a:1']);
            currentStore().afterCommit(async () => (afterCommit = await trial.visible()));
          }),
        );
        assert.deepEqual(afterCommit, ['a:1']);
        await trial.assertStored('a:1', 'b:1');
      }),
  },
  {
    name: 'tenants: a stream outside a transaction has their settings',
    only: ['postgres'],
    needs: 'stream',
    module: { tenancy: ROW_SECURITY },
    run: (trial) =>
      withPolicy(trial, async () => {
        await trial.observe(`INSERT INTO ${TABLE} (name) VALUES ('a:1'), ('b:1')`);
        const names: unknown[] = [];
        await withTenant('a', async () => {
          const stream = await trial.subject.stream?.(`SELECT name FROM ${TABLE}`);
          for await (const row of stream as AsyncIterable<unknown>) names.push((row as { name: string }).name);
        });
        assert.deepEqual(names, ['a:1']);
      }),
  },
  ...(['postgres', 'mysql'] as const).map((dialect): Case => ({
    name: 'tenants: onEnd clears what onBegin has set, after a commit and after a rollback',
    only: [dialect],
    module: {
      tenancy: {
        onBegin: (sql, tenant) => sql.query(onBeginSql(dialect), [tenant]),
        onEnd: (sql) => sql.query(onBeginSql(dialect), ['']),
      },
    },
    async run(trial: Trial): Promise<void> {
      const read =
        dialect === 'mysql' ? 'CAST(@conformance_tenant AS CHAR)' : `current_setting('conformance.tenant', true)`;
      const visit = async (tenant: string): Promise<void> => {
        await everyWay(trial, async (query) => {
          assert.equal(((await query(`SELECT ${read} AS tenant`)) as { tenant: string }[])[0]?.tenant, tenant);
        });
        await assert.rejects(
          trial.run(() => trial.insertAndFail(tenant)),
          isFailure,
        );
        await assert.rejects(trial.query('SELECT missing FROM nowhere'));
      };
      await Promise.all(['a', 'b', 'c'].map((tenant) => withTenant(tenant, () => visit(tenant))));
      await assertUnset(trial, `SELECT coalesce(${read}, '') = '' AS unset`);
    },
  })),
  {
    name: 'tenants: onBegin runs ahead of every statement on a shared connection',
    only: ['sqlite'],
    module: { tenancy: { onBegin: (sql, tenant) => sql.query(`UPDATE ${TABLE} SET name = ?`, [tenant]) } },
    async run(trial: Trial): Promise<void> {
      await trial.insert('none');
      const visit = async (tenant: string): Promise<void> => {
        assert.deepEqual(await trial.visible(), [tenant]);
        assert.deepEqual(await trial.run(() => trial.visible()), [tenant]);
      };
      await Promise.all(['a', 'b'].map((tenant) => withTenant(tenant, () => visit(tenant))));
    },
  },
];
