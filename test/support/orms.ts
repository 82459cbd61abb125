// Each ORM with a model of the table `bills`, through which a test writes and reads as an application would.
import { EntitySchema as MikroSchema, MikroORM } from '@mikro-orm/core';
import { MikroOrmTransactionAdapter } from '@oncommit/mikro-orm';
import { PrismaTransactionAdapter } from '@oncommit/prisma';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createPrisma } from '../prisma/clients';
import { eq } from 'drizzle-orm';
import * as mysql from 'drizzle-orm/mysql-core';
import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import { DataTypes } from 'sequelize';
import { DataSource, EntitySchema } from 'typeorm';
import { createDrizzle, openDrizzle } from '../../packages/drizzle/test/subject';
import { openKnex } from '../../packages/knex/test/subject';
import { openKysely } from '../../packages/kysely/test/subject';
import { settingsOf } from '../../packages/mikro-orm/test/fixture';
import { openSequelize } from '../../packages/sequelize/test/subject';

export async function typeOrm(db, options = {}) {
  const Bill = new EntitySchema<any>({
    name: 'bills',
    columns: { id: { type: Number, primary: true }, due: { type: Date } },
  });
  const source = await new DataSource({ ...db.typeOrm, entities: [Bill], ...options }).initialize();
  return {
    adapter: new TypeOrmTransactionAdapter(source),
    write: (id, due) => source.getRepository(Bill).insert({ id, due }),
    read: async (id) => (await source.getRepository(Bill).findOneBy({ id })).due,
    close: () => source.destroy(),
  };
}

export function prisma(db) {
  const client = createPrisma(db);
  return {
    adapter: new PrismaTransactionAdapter(client),
    write: (id, due) => client.$executeRaw`INSERT INTO bills (id, due) VALUES (${id}, ${due})`,
    read: async (id) => (await client.$queryRaw`SELECT due FROM bills WHERE id = ${id}`)[0].due,
    close: () => client.$disconnect(),
  };
}

export function drizzle(db, { withSchema = true } = {}) {
  const bills = {
    postgres: () => pg.pgTable('bills', { id: pg.integer(), due: pg.timestamp() }),
    mysql: () => mysql.mysqlTable('bills', { id: mysql.int(), due: mysql.datetime() }),
    sqlite: () =>
      sqlite.sqliteTable('bills', { id: sqlite.integer(), due: sqlite.integer('due', { mode: 'timestamp' }) }),
  }[db.dialect]();
  const client = createDrizzle(db, withSchema ? { schema: { bills } } : {});
  return {
    ...openDrizzle(db, client),
    write: (id, due) => client.insert(bills).values({ id, due }),
    read: async (id) => (await client.select().from(bills).where(eq(bills.id, id)))[0].due,
  };
}

export function kysely(db) {
  const subject = openKysely(db);
  const { client } = subject.adapter;
  // On SQLite, Kysely takes no Date and gives none.
  const sent = (due) => (db.dialect === 'sqlite' ? due.toISOString() : due);
  return {
    ...subject,
    write: (id, due) =>
      client
        .insertInto('bills')
        .values({ id, due: sent(due) })
        .execute(),
    read: async (id) =>
      new Date((await client.selectFrom('bills').select('due').where('id', '=', id).execute())[0].due),
  };
}

export function knex(db) {
  const subject = openKnex(db);
  const bills = () => subject.adapter.client('bills');
  return {
    ...subject,
    // The date's number, which is what Knex sends to SQLite.
    write: (id, due) => bills().insert({ id, due: db.dialect === 'sqlite' ? due.getTime() : due }),
    read: async (id) => new Date((await bills().where({ id }).first()).due),
  };
}

export async function mikroOrm(db, options = {}) {
  const Bill = new MikroSchema<any>({
    name: 'Bill',
    tableName: 'bills',
    properties: { id: { type: 'integer', primary: true }, due: { type: 'Date' } },
  });
  const orm: any = await MikroORM.init({ ...settingsOf(db), entities: [Bill], ...options });
  return {
    adapter: new MikroOrmTransactionAdapter(orm),
    write: (id, due) => orm.em.fork().insert(Bill, { id, due }),
    read: async (id) => (await orm.em.fork().findOne(Bill, id)).due,
    close: () => orm.close(),
  };
}

export function sequelize(db, options = {}) {
  const subject = openSequelize(db, options);
  const Bill = subject.adapter.client.define(
    'bills',
    { id: { type: DataTypes.INTEGER, primaryKey: true }, due: DataTypes.DATE },
    { timestamps: false },
  );
  return {
    ...subject,
    write: (id, due) => Bill.create({ id, due }),
    read: async (id) => (await Bill.findByPk(id)).get('due'),
  };
}
