import { Logger } from '@nestjs/common';
import { TransactionManager } from '@oncommit/core';
import { DurableRuns } from '@oncommit/durable';
import { Outbox } from '@oncommit/outbox';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { sql } from 'drizzle-orm';
import { withReplicas } from 'drizzle-orm/pg-core';
import { sql as kyselySql } from 'kysely';
import { createDrizzle, openDrizzle } from '../../drizzle/test/subject';
import { openKnex } from '../../knex/test/subject';
import { openKysely } from '../../kysely/test/subject';
import { openMikroOrm } from '../../mikro-orm/test/subject';
import { openSequelize } from '../../sequelize/test/subject';
import { openTypeOrm } from '../../typeorm/test/subject';
import { mikroOrm } from '@test/support/orms';
import { Job } from './support/bed';

const SELECT = 'SELECT 1 AS one';
const [SERVERS, ALL] = [
  ['postgres', 'mysql'],
  ['postgres', 'mysql', 'sqlite'],
];

async function readAll(opening) {
  const rows = [];
  for await (const row of await opening) rows.push(row);
  return rows;
}

const stream = (orm) => readAll(orm.stream(SELECT));
const select = (orm) => orm.query(SELECT);

function serverOf({ url }) {
  const { hostname: host, port, username, password } = new URL(url);
  return { host, port, username, password };
}

function drizzleWithReplica(database) {
  const [primary, replica] = [createDrizzle(database), createDrizzle(database)];
  const close = () => Promise.all([primary.$client.end(), replica.$client.end()]);
  return { ...openDrizzle(database, withReplicas(primary, [replica])), close };
}

/** The ways to a database that a plain statement does not take: its name, dialects, ORM and call. */
const WAYS: [string, string[], (database) => any, (orm, client) => unknown][] = [
  ['a TypeORM stream', SERVERS, openTypeOrm, stream],
  ['a Knex stream', ALL, openKnex, stream],
  ['a MikroORM stream', SERVERS, openMikroOrm, stream],
  ['a Drizzle iterator', ['mysql'], openDrizzle, stream],
  ['a Kysely stream', ALL, openKysely, (_, db) => readAll(db.selectNoFrom(kyselySql`1`.as('one')).stream())],
  [
    'a cursor of postgres.js',
    ['postgres'],
    (database) => openDrizzle({ ...database, driver: 'postgres-js' }),
    (_, db) => db.$client.unsafe(SELECT).cursor(() => {}),
  ],
  [
    'a transaction of postgres.js',
    ['postgres'],
    (database) => openDrizzle({ ...database, driver: 'postgres-js' }),
    (_, db) => db.$client.begin((inner) => inner.unsafe(SELECT)),
  ],
  ["a synchronous call of Drizzle's", ['sqlite'], openDrizzle, (_, db) => db.all(sql.raw(SELECT))],
  ["a connection from Drizzle's pool", SERVERS, openDrizzle, (orm) => orm.onSocket(() => {})],
  ["a connection from Knex's pool", SERVERS, openKnex, (orm) => orm.onSocket(() => {})],
  ["Knex's schema builder", ALL, openKnex, (_, knex) => knex.schema.hasTable('bills')],
  [
    'a TypeORM replica',
    ['postgres'],
    ({ url, ...database }) => openTypeOrm(database as any, {}, { replication: { master: { url }, slaves: [{ url }] } }),
    (_, source) => source.createQueryBuilder().select('1').from(`(${SELECT})`, 't').getRawMany(),
  ],
  [
    'a Sequelize replica',
    ['postgres'],
    (database) => openSequelize(database, { replication: { write: serverOf(database), read: [serverOf(database)] } }),
    select,
  ],
  [
    'a MikroORM replica',
    ['postgres'],
    (database) => mikroOrm(database, { replicas: [{ clientUrl: database.url }] }),
    (orm) => orm.read(1),
  ],
  ['a Drizzle replica', ['postgres'], drizzleWithReplica, (_, db) => db.select().from(sql`bills`)],
];

describeEachDialect("a durable function's body", (dialect) => {
  let database;
  beforeAll(async () => {
    Logger.overrideLogger(false);
    // Drizzle's own iterator gives its connection back in a way that mysql2 warns of.
    if (dialect === 'mysql') jest.spyOn(console, 'warn').mockImplementation(() => {});
    database = await createDatabase(dialect);
    await database.query(`CREATE TABLE bills (id integer, due ${dialect === 'postgres' ? 'timestamp' : 'datetime'})`);
    await database.query('INSERT INTO bills (id) VALUES (1)');
  });
  afterAll(() => database.drop());

  for (const [way, , open, call] of WAYS.filter(([, dialects]) => dialects.includes(dialect))) {
    it(`is refused ${way}, which a step may use`, async () => {
      const orm = await open({ ...database, poolSize: 4 });
      const manager = new TransactionManager({ adapters: orm.adapter });
      const outbox = new Outbox(manager, { relay: false, retry: { maxAttempts: 1 } });
      const runs = new DurableRuns(outbox);
      const use = async () => void (await call(orm, orm.adapter.client));
      try {
        await outbox.start();
        await runs.register(Job, {}, async (_, run) => {
          await run.step('allowed', use);
          return use().catch((error) => `${error.message} ${error.cause?.message}`);
        });
        const { id } = await runs.start(Job);
        await outbox.drain();
        expect(await runs.get(Job, id)).toMatchObject({ output: expect.stringContaining('run.transaction') });
      } finally {
        await outbox.stop();
        await orm.close();
      }
    });
  }
});
