import { TransactionalEventPublisher, TransactionContext } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { TransactionalTester } from '@oncommit/testing';
import { WorkflowEngine } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '../support/databases';
import { orderFlow, startApp } from './app';
import { effectsIn, readDump } from './dumps';
import { loaders } from './loaders';

const { withTenant } = TransactionContext;

describeEachDialect('turning tenants on over format 1', (dialect) => {
  const { script, writtenAt } = readDump(1, dialect);
  const tenants = new Map();
  let database, running, outbox, engine;
  const effects = () => effectsIn(database);
  const passAnHour = async () => {
    await new TransactionalTester(running.app).advanceTime(Math.max(0, writtenAt - Date.now()) + 3_600_000);
  };
  async function start(tenancy) {
    await running?.close();
    const note = ({ name }) => tenants.set(name, TransactionContext.tenant);
    running = await startApp(database, note, { relay: false }, tenancy);
    [outbox, engine] = [running.app.get(Outbox), running.app.get(WorkflowEngine)];
  }

  beforeAll(async () => {
    database = await createDatabase(dialect);
    await loaders[dialect](database, script);
  });
  afterAll(() => running.close().finally(database.drop));

  it('without adopt, runs nothing and shows what waits', async () => {
    await start({});
    const before = await effects();
    for (const listener of ['jobs', 'workflow:order']) await outbox.resume(listener);
    await outbox.drain();
    const pending = await outbox.find({ status: 'pending' });
    expect(pending.length).toBeGreaterThan(8);
    expect(pending.filter(({ unadopted }) => !unadopted)).toEqual([]);
    await withTenant('a', async () => {
      expect(await outbox.find()).toEqual([]);
      await expect(engine.send(orderFlow, 'deferring', 'submit')).rejects.toThrow(/has no tenant yet/);
      await expect(running.importRecords()).rejects.toThrow(/has no tenant yet/);
    });
    expect(await effects()).toEqual(before);
    const [{ version }] = await database.query(`SELECT version FROM oncommit_versions WHERE component = 'outbox'`);
    expect(Number(version)).toBe(4);
  });

  it('counts the ids and keys from before for every tenant', async () => {
    await start({ adopt: ({ id, headers }) => headers?.tenant ?? (id === 'delayed' ? null : 'a') });
    const before = await effects();
    for (const tenant of 'ab') {
      await withTenant(tenant, async () => {
        const { duplicate } = await running.app
          .get(TransactionalEventPublisher)
          .publish('job', {}, { id: 'completed' });
        expect([duplicate, await running.work.charge('first')]).toEqual([true, { id: 'first', cents: 5n }]);
      });
    }
    expect(await effects()).toEqual(before);
  });

  it('gives an entity, with its keys and history, to its tenant alone', async () => {
    const history = (tenant, id) => withTenant(tenant, () => engine.history(orderFlow, id));
    expect([(await history('a', 'done')).length, await history('b', 'done')]).toEqual([5, []]);
    const again = () => engine.send(orderFlow, 'expiring', 'submit', undefined, { idempotencyKey: 'once' });
    expect((await withTenant('a', again)).outcome).toBe('duplicate');
  });

  it('finishes the work under its tenants, each piece once', async () => {
    await withTenant('a', async () => {
      await engine.send(orderFlow, 'deferring', 'submit');
      await running.importRecords();
    });
    await passAnHour();
    expect(await effects()).not.toContain('behind the dead');
    expect(await withTenant('a', () => outbox.retryAll({ status: 'dead' }))).toBe(1);
    await outbox.drain();

    const done = await effects();
    const inOrder = [
      ['dead', 'behind the dead'],
      ['ordered 1', 'ordered 2', 'ordered 3'],
      [1, 2, 3, 4].map((n) => `record ${n}`),
    ];
    for (const names of inOrder) expect(done.filter((name) => names.includes(name))).toEqual(names);
    expect(done.sort()).toEqual(
      [...inOrder.flat(), 'charge first', 'completed', 'delayed', 'retrying', 'rich', 'running'].sort(),
    );
    expect(Object.fromEntries([...tenants].filter(([, tenant]) => tenant !== 'a'))).toStrictEqual({
      rich: 't',
      delayed: undefined,
    });
    const states = Array.from(await database.query('SELECT state FROM orders ORDER BY id'), ({ state }: any) => state);
    expect(states).toEqual(['shipped', 'shipped', 'expired', 'shipped', 'shipped']);
    expect(await outbox.find({ status: ['pending', 'dead'] })).toMatchObject([{ eventId: 'far off', tenant: 'a' }]);
  });

  it("gives another tenant a pipeline's checkpoint of its own", async () => {
    const before = (await effects()).length;
    for (const tenant of 'abb') await withTenant(tenant, running.importRecords);
    expect((await effects()).slice(before)).toEqual([1, 2, 3, 4].map((n) => `record ${n}`));
  });
});
