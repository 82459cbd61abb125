import * as core from '@mikro-orm/core';
import { Collection, EntitySchema, MikroORM, RequestContext } from '@mikro-orm/core';
import { TransactionManager } from '@oncommit/core';
import { MikroOrmTransactionAdapter } from '@oncommit/mikro-orm';
import { createDatabase } from '@test/support/databases';

export const isVersion7 = !('Entity' in core);

const { Entity, OneToMany, PrimaryKey, Property } = isVersion7 ? require('@mikro-orm/decorators/legacy') : core;

export class Failure extends Error {}

/** Its fields are plain properties. */
@Entity({ tableName: 'authors' })
export class Author {
  @PrimaryKey({ type: 'integer' }) id: number;
  @Property({ type: 'string', unique: true }) name: string;
  @Property({ type: 'integer' }) cents = 0;
  @Property({ type: 'json' }) profile = { tags: [] };
  @Property({ type: 'integer', version: true }) version: number;
  @OneToMany(() => Book, 'author', { orphanRemoval: true }) books = new Collection<Book>(this);

  constructor(name) {
    this.name = name;
  }
}

/** Its fields are MikroORM's accessors. */
export class Book {}
const BookSchema = new EntitySchema<any>({
  class: Book,
  tableName: 'books',
  properties: {
    id: { type: 'integer', primary: true },
    title: { type: 'string' },
    author: { kind: 'm:1', entity: () => Author, inversedBy: 'books' },
  },
});

const DRIVERS = {
  postgres: () => require('@mikro-orm/postgresql').PostgreSqlDriver,
  mysql: () => require('@mikro-orm/mysql').MySqlDriver,
  mariadb: () => require('@mikro-orm/mariadb').MariaDbDriver,
  sqlite: () =>
    isVersion7 ? require('@mikro-orm/sqlite').SqliteDriver : require('@mikro-orm/better-sqlite').BetterSqliteDriver,
};

/** Knex prints each refusal of its pool, besides throwing it. */
export const quietKnex = isVersion7 ? { logger() {} } : { driverOptions: { log: { warn() {} } } };

/** MikroORM's options for a test database. */
export function settingsOf({ dialect, url, poolSize = 4, driver = dialect }) {
  const location = dialect === 'sqlite' ? { dbName: url } : { clientUrl: url, pool: { min: 0, max: poolSize } };
  return { driver: DRIVERS[driver](), ...location, entities: [Author, BookSchema], ensureDatabase: false };
}

/** A database for the enclosing suite, emptied before each test, and the ORMs that its tests open. */
export function useDatabase(dialect) {
  const opened = [];
  const fixture = {
    database: undefined,
    async open(options = {}, pick = (orm) => orm) {
      const orm: any = await MikroORM.init({ ...settingsOf(fixture.database), ...options });
      opened.push(orm);
      const adapter = new MikroOrmTransactionAdapter(await pick(orm));
      const manager = new TransactionManager({ adapters: adapter });
      const run = manager.run.bind(manager);
      return {
        orm,
        em: orm.em,
        adapter,
        manager,
        run,
        nested: (work) => run({ propagation: 'NESTED' }, work),
        inRequest: (work) => RequestContext.create(orm.em, work),
      };
    },
    /** The committed authors, as `name:cents`. */
    async stored() {
      const rows = await fixture.database.query('SELECT name, cents FROM authors ORDER BY name');
      return Array.from(rows, ({ name, cents }) => `${name}:${cents}`);
    },
    async titles() {
      return Array.from(await fixture.database.query('SELECT title FROM books ORDER BY title'), ({ title }) => title);
    },
  };
  beforeAll(async () => {
    fixture.database = await createDatabase(dialect);
    const { schema } = (await fixture.open()).orm;
    await (isVersion7 ? schema.create() : schema.createSchema());
  });
  afterEach(async () => {
    for (const orm of opened.splice(0)) await orm.close();
    await fixture.database.query('DELETE FROM books');
    await fixture.database.query('DELETE FROM authors');
  });
  afterAll(() => fixture.database.drop());
  return fixture;
}
