// Runs the conformance suite on the ORM that the argument names, as it is installed in this folder.
require('reflect-metadata');
const { Logger } = require('@nestjs/common');
const { adapterConformance } = require('@oncommit/testing/conformance');
const { Pool } = require('pg');

const poolOf = (url, max) => new Pool({ connectionString: url, max }).on('error', () => {});

const ORMS = {
  drizzle({ url, poolSize }) {
    const { DrizzleTransactionAdapter } = require('@oncommit/drizzle');
    const db = require('drizzle-orm/node-postgres').drizzle({ client: poolOf(url, poolSize) });
    return {
      adapter: new DrizzleTransactionAdapter(db),
      queryOnHandle: async (on, sql) => (await on.execute(sql)).rows,
      transact: (work) => db.transaction(work),
      close: () => db.$client.end(),
    };
  },
  async 'mikro-orm'({ url, poolSize }) {
    const { MikroOrmTransactionAdapter } = require('@oncommit/mikro-orm');
    const { EntitySchema, MikroORM } = require('@mikro-orm/postgresql');
    const properties = { name: { type: 'string', primary: true } };
    const Row = new EntitySchema({ name: 'Row', tableName: 'conformance_rows', properties });
    const orm = await MikroORM.init({ clientUrl: url, pool: { min: 0, max: poolSize }, entities: [Row] });
    return {
      adapter: new MikroOrmTransactionAdapter(orm),
      insert: (name) => orm.em.insert(Row, { name }),
      queryOnHandle: (on, sql) => on.execute(sql),
      transact: (work) => orm.em.transactional(work),
      saveWithHook(name, hook) {
        const fork = orm.em.fork({ freshEventManager: true });
        fork.getEventManager().registerSubscriber({ afterCreate: hook });
        fork.create(Row, { name });
        return fork.flush();
      },
      close: () => orm.close(),
    };
  },
  prisma({ url, poolSize }) {
    const { PrismaTransactionAdapter } = require('@oncommit/prisma');
    const { PrismaPg } = require('@prisma/adapter-pg');
    const { PrismaClient } = require('@prisma/client');
    const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: url, max: poolSize }) });
    return {
      adapter: new PrismaTransactionAdapter(prisma),
      insert: (name) => prisma.row.create({ data: { name } }),
      queryOnHandle: (on, sql) => (sql.startsWith('SELECT') ? on.$queryRawUnsafe(sql) : on.$executeRawUnsafe(sql)),
      transact: (work) => prisma.$transaction(work),
      close: () => prisma.$disconnect(),
    };
  },
};

async function main(name, url) {
  Logger.overrideLogger(false);
  const observer = poolOf(url, 1);
  const suite = adapterConformance({
    dialect: 'postgres',
    url,
    async open(settings) {
      const { transact, ...orm } = await ORMS[name](settings);
      const queryOn = (on) => (sql) => orm.queryOnHandle(on, sql);
      return { ...orm, query: queryOn(orm.adapter.client), transaction: (work) => transact((tx) => work(queryOn(tx))) };
    },
    observe: async (sql) => (await observer.query(sql)).rows,
    unsupported: { 'manual form': 'Only MikroORM has one' },
    offers: name === 'mikro-orm' ? ['saveWithHook'] : [],
    random: { trees: 5 },
  });
  let passed = 0;
  for (const test of suite.cases.filter(({ skipped }) => !skipped)) {
    await test.run().catch((cause) => Promise.reject(new Error(test.name, { cause })));
    passed++;
  }
  await suite.close();
  await observer.end();
  console.log(`${passed} passed`);
}

void main(process.argv[2], process.env.DATABASE_URL);
