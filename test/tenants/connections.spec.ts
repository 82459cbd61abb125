import { randomUUID } from 'node:crypto';
import { Controller, Logger, Post } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { TransactionalModule, TransactionContext, TransactionManager } from '@oncommit/core';
import { Idempotent, Outbox, OutboxModule } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { DataSource } from 'typeorm';
import { startCountingProxy } from '../support/counting-proxy';
import { createDatabase } from '../support/databases';
import { describeWith } from '../support/servers';
import { latch } from '../support/waiting';

const { withTenant } = TransactionContext;
const READ = `SELECT current_setting('app.tenant', true) AS tenant, pg_backend_pid() AS pid`;
const settings = (tenant) => ({ 'app.tenant': tenant });

describeWith('postgres', "a tenant's connections", () => {
  let database;
  const closers = [];
  const warnings = [];
  async function open(tenancy, typeOrm = {}) {
    const dataSource = await new DataSource({ ...database.typeOrm, poolSize: 1, ...typeOrm }).initialize();
    const manager = new TransactionManager({ adapters: new TypeOrmTransactionAdapter(dataSource), tenancy });
    await manager.runtime.start();
    closers.unshift(() => dataSource.destroy());
    return { dataSource, manager, read: async () => (await dataSource.query(READ))[0] };
  }
  beforeAll(async () => {
    Logger.overrideLogger({ log() {}, error() {}, warn: (line) => warnings.push(line) });
    database = await createDatabase('postgres');
  });
  afterEach(async () => {
    for (const close of closers.splice(0)) await close();
  });
  afterAll(() => database.drop());

  it('sends settings with BEGIN, and nothing more with no tenant', async () => {
    const proxy = await startCountingProxy(database.url);
    closers.unshift(proxy.close);
    const { manager, read } = await open({ settings }, { url: proxy.url });
    const trips = [() => manager.run(read), read];
    const counts = [];
    for (const work of trips)
      counts.push((await proxy.tripsOf(() => withTenant('a', work))).length, (await proxy.tripsOf(work)).length);
    expect(counts).toEqual([2, 2, 2, 1]);
  });

  it('runs no statement if the settings are refused', async () => {
    await database.query('CREATE TABLE written (n int)');
    for (const wrong of [{ 'no such setting': 'x' }, { 'app.tenant': 7 }, Promise.resolve({})]) {
      const { dataSource, manager, read } = await open({ settings: () => wrong });
      for (const sql of ['INSERT INTO written VALUES (1)', 'SELECT 1; INSERT INTO written VALUES (1)']) {
        const write = () => dataSource.query(sql);
        await expect(withTenant('a', write)).rejects.toThrow(/setting/);
        await expect(withTenant('a', () => manager.run(write))).rejects.toThrow(/setting/);
      }
      expect((await read()).tenant).toBeNull();
    }
    expect(await database.query('SELECT * FROM written')).toHaveLength(0);
  });

  it('closes a connection whose onEnd has failed, and keeps the commit', async () => {
    const { manager, read } = await open({
      onBegin: (sql, tenant) => void sql.query(`SELECT set_config('app.tenant', $1, false)`, [tenant]),
      onEnd: (sql) => sql.query('no such statement'),
    });
    for (const work of [read, () => manager.run(read)]) {
      const { tenant, pid } = await withTenant('a', work);
      const next = await read();
      expect([tenant, next.tenant, next.pid === pid]).toEqual(['a', null, false]);
    }
    expect(warnings).toEqual(Array(2).fill(expect.stringContaining('onEnd failed for the tenant "a"')));
  });

  it('keeps a query runner with its tenant, and refuses raw transaction commands on it', async () => {
    const { dataSource } = await open({ settings });
    const runner = withTenant('a', () => dataSource.createQueryRunner());
    const answers = await Promise.all([1, 2, 3].map(() => runner.query(READ)));
    expect(answers.map(([{ tenant }]) => tenant)).toEqual(['a', 'a', 'a']);
    await expect(withTenant('b', () => runner.query(READ))).rejects.toThrow(/started with the tenant "a"/);
    await expect(runner.query('BEGIN')).rejects.toMatchObject({ code: 'ILLEGAL_TRANSACTION_STATE' });
    await runner.release();
  });

  it('keeps a read from a replica, which would lack the settings', async () => {
    const server = { url: database.url };
    const { read } = await open(
      { settings },
      { url: undefined, replication: { master: server, slaves: [server], defaultMode: 'slave' } },
    );
    expect((await withTenant('a', read)).tenant).toBe('a');
  });

  it('gives a transaction on a replica its settings, and leaves none there', async () => {
    const replica = await createDatabase('postgres');
    closers.push(replica.drop);
    const replication = { master: { url: database.url }, slaves: [{ url: replica.url }] };
    const { dataSource, manager } = await open({ settings }, { url: undefined, replication });
    const read = async () => (await dataSource.query(`${READ}, current_database() AS server`))[0];
    const onReplica = () => manager.run({ readOnly: true, replica: true }, read);
    const first = await withTenant('a', onReplica);
    expect([first, await withTenant('b', onReplica), await onReplica()]).toEqual(
      ['a', 'b', ''].map((tenant) => ({ tenant, pid: first.pid, server: replica.name })),
    );
  });

  it("neither reads nor fills TypeORM's query cache", async () => {
    const { dataSource, manager } = await open({ settings }, { cache: true, synchronize: true, poolSize: 2 });
    const cached = async () =>
      (await dataSource.createQueryBuilder().select('tenant').from(`(${READ})`, 'r').cache(60_000).getRawOne()).tenant;
    const seen = [await withTenant('a', cached), await withTenant('b', () => manager.run(cached)), await cached()];
    expect([...seen, await withTenant('c', cached)].map((tenant) => tenant || 'none')).toEqual(['a', 'b', 'none', 'c']);
  });

  it("makes the outbox's tables in the default schema, even if a tenant is the first to need them", async () => {
    await database.query('CREATE SCHEMA a');
    const { manager } = await open({ settings: (tenant) => ({ search_path: tenant }) }, { poolSize: 3 });
    const outbox = new Outbox(manager, { relay: false });
    expect(await withTenant('a', () => manager.run(() => outbox.find()))).toEqual([]);
    const schemas = await database.query(`SELECT DISTINCT schemaname FROM pg_tables WHERE tablename LIKE 'oncommit%'`);
    expect(schemas.map(({ schemaname }) => schemaname)).toEqual(['public']);
  });

  it("keeps a request's Idempotency-Key to its tenant, also while the first request runs", async () => {
    const [entered, released] = [latch(), latch()];
    @Controller()
    class Charges {
      @Post() @Idempotent({ caller: () => 'ann' }) async charge() {
        if (TransactionContext.tenant === 'a') await (entered.open(), released.opened);
        return randomUUID();
      }
    }
    const [one, other] = [await serve(), await serve()];
    async function serve() {
      const dataSource = await new DataSource({ ...database.typeOrm, poolSize: 3 }).initialize();
      const imports = [
        TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource), tenancy: { settings } }),
        OutboxModule.register({ relay: false }),
      ];
      const module = await Test.createTestingModule({ imports, controllers: [Charges] }).compile();
      const app = module.createNestApplication({ logger: false, forceCloseConnections: true });
      closers.push(() => app.close().then(() => dataSource.destroy()));
      await app.use(({ headers }, _, next) => withTenant(headers['x-tenant'], next)).listen(0, '127.0.0.1');
      const url = await app.getUrl();
      return async (tenant) => {
        const response = await fetch(url, { method: 'POST', headers: { 'X-Tenant': tenant, 'Idempotency-Key': 'k' } });
        return { status: response.status, body: await response.text() };
      };
    }

    const running = one('a');
    await Promise.race([entered.opened, running]);
    const [repeat, ofB] = await Promise.all([other('a'), other('b')]).finally(released.open);
    const ofA = await running;
    expect([ofA, repeat, ofB].map(({ status }) => status)).toEqual([201, 409, 201]);
    expect([await other('a'), await one('b')]).toEqual([ofA, ofB]);
    expect(ofA).not.toEqual(ofB);
  });
});
