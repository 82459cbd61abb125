import { AsyncLocalStorage } from 'node:async_hooks';
import { Inject, Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DataSource, EntitySchema } from 'typeorm';
import { rateOf, serve } from '../harness';

/** One more than the concurrency, since oncommit keeps a connection spare. Every contender gets the same. */
const POOL_SIZE = 17;
const SELECT = 'SELECT id, value FROM bench_row WHERE id = $1';
const INSERT = 'INSERT INTO bench_row (value) VALUES ($1)';
const JOINED_CALLS = 20_000;

const id = { type: Number, primary: true, generated: true } as const;
const Customer = new EntitySchema<any>({ name: 'bench_customer', columns: { id, name: { type: String } } });
const Account = new EntitySchema<any>({
  name: 'bench_account',
  columns: { id, balance: { type: Number } },
  relations: { customer: { type: 'many-to-one', target: 'bench_customer', joinColumn: { name: 'customer_id' } } },
});
const Row = new EntitySchema<any>({ name: 'bench_row', columns: { id, value: { type: Number } } });

const statements = {
  select: (db, n) => db.query(SELECT, [1 + (n % 1000)]),
  insert: (db, n) => db.query(INSERT, [n]),
  async five(db, n) {
    for (const kind of ['select', 'insert', 'select', 'insert', 'select']) await statements[kind](db, n);
  },
  /** Two finds, one of them with a join, an update and two inserts, all built by TypeORM. */
  async entities(db, n) {
    const id = 1 + (n % 1000);
    await db.findOneBy(Customer, { id });
    const [account] = await db.find(Account, { where: { id }, relations: { customer: true } });
    await db.update(Account, { id }, { balance: account.balance + 1 });
    await db.insert(Row, { value: n });
    await db.insert(Row, { value: -n });
  },
};

/** A Nest service whose methods carry the library's decorator. `clientOf` gives what the library says to query. */
async function decoratedService(Transactional, imports, token, clientOf) {
  @Injectable()
  class Service {
    constructor(@Inject(token) private readonly dependency: any) {}

    @Transactional() async transaction(work) {
      await work(clientOf(this.dependency));
    }

    @Transactional() async nothing() {}
  }

  @Module({ imports, providers: [Service] })
  class App {}

  const service = (await NestFactory.createApplicationContext(App, { logger: false })).get(Service);
  return { transaction: (work) => service.transaction(work), nothing: () => service.nothing() };
}

const open = (url) =>
  new DataSource({ type: 'postgres', url, poolSize: POOL_SIZE, entities: [Customer, Account, Row] }).initialize();

function providing(dataSource) {
  @Module({ providers: [{ provide: DataSource, useValue: dataSource }], exports: [DataSource] })
  class DatabaseModule {}
  return DatabaseModule;
}

const libraries = {
  async oncommit(url, options?) {
    const { Transactional, TransactionalModule } = require('@oncommit/core');
    const { TypeOrmTransactionAdapter } = require('@oncommit/typeorm');
    const dataSource = await open(url);
    const module = TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource, options) });
    return decoratedService(Transactional, [providing(dataSource), module], DataSource, (source) => source.manager);
  },

  'oncommit with prepare': (url) => libraries.oncommit(url, { prepare: true }),

  async 'hand-written TypeORM'(url) {
    const dataSource = await open(url);
    return { transaction: (work) => dataSource.transaction(work) };
  },

  /** What any library pays for having a context, before it does anything with it. */
  async 'the same in AsyncLocalStorage'(url) {
    const [dataSource, storage] = [await open(url), new AsyncLocalStorage()];
    return { transaction: (work) => storage.run({}, () => dataSource.transaction(work)) };
  },

  async 'typeorm-transactional'(url) {
    const library = require('typeorm-transactional');
    library.initializeTransactionalContext({ storageDriver: library.StorageDriver.ASYNC_LOCAL_STORAGE });
    const dataSource = library.addTransactionalDataSource(await open(url));
    return decoratedService(library.Transactional, [providing(dataSource)], DataSource, (source) => source.manager);
  },

  async '@nestjs-cls/transactional'(url) {
    const { ClsModule } = require('nestjs-cls');
    const { ClsPluginTransactional, Transactional, TransactionHost } = require('@nestjs-cls/transactional');
    const { TransactionalAdapterTypeOrm } = require('@nestjs-cls/transactional-adapter-typeorm');
    const plugin = new ClsPluginTransactional({
      imports: [providing(await open(url))],
      adapter: new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource }),
    });
    return decoratedService(
      Transactional,
      [ClsModule.forRoot({ plugins: [plugin] })],
      TransactionHost,
      (host) => host.tx,
    );
  },

  async 'raw pg'(url) {
    const pool = new (require('pg').Pool)({ connectionString: url, max: POOL_SIZE });
    const transaction = async (work) => {
      const client = await pool.connect();
      await client.query('BEGIN');
      await work(client);
      await client.query('COMMIT');
      client.release();
    };
    return { transaction };
  },
};

void serve(async ({ name, url }) => {
  const { transaction, nothing } = await libraries[name](url);
  const rates = Object.entries(statements).map(([scenario, statement]) => [
    scenario,
    (pace) => rateOf((n) => transaction((db) => statement(db, n)), pace),
  ]);
  return {
    ...Object.fromEntries(rates),
    empty: (pace) => rateOf(nothing, pace),
    async joined() {
      let microseconds;
      await transaction(async () => {
        const start = performance.now();
        for (let call = 0; call < JOINED_CALLS; call++) await nothing();
        microseconds = ((performance.now() - start) * 1000) / JOINED_CALLS;
      });
      return microseconds;
    },
  };
});
