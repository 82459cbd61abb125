// The ways to a database that a plain statement does not take: streams, replicas and the pool itself.
import { Logger } from '@nestjs/common';
import { sql } from 'drizzle-orm';
import { withReplicas } from 'drizzle-orm/pg-core';
import { sql as kyselySql } from 'kysely';
import { createDrizzle, openDrizzle } from '../../packages/drizzle/test/subject';
import { openKnex } from '../../packages/knex/test/subject';
import { openKysely } from '../../packages/kysely/test/subject';
import { openMikroOrm } from '../../packages/mikro-orm/test/subject';
import { openSequelize } from '../../packages/sequelize/test/subject';
import { openTypeOrm } from '../../packages/typeorm/test/subject';
import { subjectOf } from '../../packages/prisma/test/subject';
import { createPrisma } from '../prisma/clients';
import { createDatabase } from './databases';
import { mikroOrm } from './orms';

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

/** Like Prisma's own extension, it leaves a read on the primary only if the request names a transaction. */
function prismaWithReplica(database) {
  const [primary, replica] = [createPrisma(database), createPrisma(database)];
  const $allOperations = ({ args, query, __internalParams }) =>
    __internalParams.transaction ? query(args) : replica.$queryRawUnsafe(SELECT);
  const client = primary.$extends({ client: { $primary: () => primary }, query: { $allOperations } });
  return { ...subjectOf(client), close: () => Promise.all([primary.$disconnect(), replica.$disconnect()]) };
}

/** Each has a name, its dialects, an ORM and a call. */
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
  ['a Prisma replica', ['postgres'], prismaWithReplica, select],
  ['a Drizzle replica', ['postgres'], drizzleWithReplica, (_, db) => db.select().from(sql`bills`)],
];

/** Declares a test for each way on a dialect. `test` gets the ORM's adapter, and a function that takes the way. */
export function itOnEachSideWay(dialect, title, test) {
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
    it(title.replace('%s', way), async () => {
      const orm = await open({ ...database, poolSize: 4 });
      await test(orm.adapter, async () => void (await call(orm, orm.adapter.client))).finally(() => orm.close());
    });
  }
}
