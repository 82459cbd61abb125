import { defineEvent, TransactionManager } from '@oncommit/core';
import { Outbox, outboxSchemaSql } from '@oncommit/outbox';
import { installSchema, outboxSchema, schemaSql } from '@oncommit/outbox/internal';
import { PrismaTransactionAdapter } from '@oncommit/prisma';
import { createPrisma } from '@test/prisma/clients';
import { describeEachDialect } from '@test/support/databases';
import { EntitySchema } from 'typeorm';
import { range, useBed } from './bed';

describeEachDialect('the schema', (dialect) => {
  const bed = useBed(dialect);
  const delivers = async (app) => {
    const seen = await app.collect('e');
    await app.publish('e', 1, { key: 'k', id: 'i' }).then(() => app.outbox.drain());
    expect(seen).toEqual([1]);
  };

  bed.itAcrossInstances('lets ten instances start at once on an empty database', async () => {
    const apps = await Promise.all(range(10).map(() => bed.open({ tablePrefix: 'Ten_', typeOrm: { poolSize: 1 } })));
    await delivers(apps[0]);
  });

  it('only checks under migrate: false, and accepts the tables that the exported SQL makes', async () => {
    const options = { tablePrefix: 'own_', migrate: false };
    await expect(bed.open(options)).rejects.toMatchObject({
      code: 'OUTBOX_SCHEMA',
      message: expect.stringContaining('missing'),
    });
    for (const statement of outboxSchemaSql(dialect, { tablePrefix: 'own_' })) await bed.database.query(statement);
    await delivers(await bed.open(options));
    expect(bed.logs).toEqual([]);

    await bed.database.query(`UPDATE own_versions SET version = 99 WHERE component = 'outbox'`);
    await expect(bed.open({ tablePrefix: 'own_' })).rejects.toThrow(/version 99.*upgrade the @oncommit packages/);
  });

  it('runs only the migrations that a component lacks', async () => {
    const { sql } = (await bed.open()).engine;
    const first = (ddl) => ddl.createTable('notes', ['a integer']);
    const second = (ddl) => [`INSERT INTO ${ddl.table('notes')} VALUES (1)`];
    const component = (...migrations) => ({ name: 'notes', migrations });
    await installSchema(sql, component(first));
    await expect(installSchema(sql, component(first, second), { migrate: false })).rejects.toThrow('at version 1');
    for (let run = 0; run < 2; run++) await installSchema(sql, component(first, second));
    expect(await bed.database.query('SELECT a FROM oncommit_notes')).toEqual([{ a: 1 }]);
  });

  describe('with additions', () => {
    const first = (ddl) => ddl.createTable('tags', ['a integer']);
    const column = (name, breaking = false) => ({
      component: 'tags_columns',
      breaking,
      statements: (ddl) => [`ALTER TABLE ${ddl.table('tags')} ADD COLUMN ${name} integer`],
    });
    const tags = (...additions) => ({ name: 'tags', migrations: [first, ...additions] });

    it('starts without one under migrate: false, says so once, and notices when it comes', async () => {
      const tablePrefix = 'late_';
      await (await bed.open({ tablePrefix })).engine.install(tags());
      const { engine } = await bed.open({ tablePrefix, migrate: false });
      await engine.install(tags(column('b')));
      expect(engine.sql.has('tags_columns')).toBe(false);
      expect(bed.logs).toEqual([expect.stringMatching(/at version 1.*without what version 2 adds.*oncommit migrate/)]);

      for (const statement of schemaSql(tags(column('b')), dialect, { tablePrefix, from: 1 })) {
        await bed.database.query(statement);
      }
      for (const chore of engine.chores) await chore(1);
      expect(engine.sql.has('tags_columns')).toBe(true);
    });

    it('lets an older release use newer tables, up to a migration that breaks it', async () => {
      const { sql } = (await bed.open({ tablePrefix: 'roll_' })).engine;
      const additions = [column('b'), column('c'), column('d', true), column('e')];
      const release = (count) => installSchema(sql, tags(...additions.slice(0, count)));
      for (const count of [2, 1, 0, 4, 3]) await release(count);
      await expect(release(2)).rejects.toMatchObject({
        code: 'OUTBOX_SCHEMA',
        message: expect.stringMatching(/tags_columns.*at version 4.*only up to version 2/),
      });
    });

    if (dialect !== 'mysql') return;
    it('finishes one that was cut off before it was recorded', async () => {
      const { sql } = (await bed.open({ tablePrefix: 'cut_' })).engine;
      await installSchema(sql, tags());
      await bed.database.query('ALTER TABLE cut_tags ADD COLUMN b integer');
      await installSchema(sql, tags(column('b')));
      expect(sql.has('tags_columns')).toBe(true);
    });
  });

  it("is left alone by TypeORM's synchronize and migration:generate", async () => {
    const Note = new EntitySchema({ name: 'note', columns: { id: { type: 'int', primary: true } } });
    const app = await bed.open({ typeOrm: { entities: [Note] } });
    await app.collect('e').then(() => app.publish('e'));
    const { upQueries } = await app.dataSource.driver.createSchemaBuilder().log();
    expect(upQueries.map(({ query }) => query)).toEqual([expect.stringMatching(/^CREATE TABLE .note/)]);
    await app.dataSource.synchronize();
    expect(await app.outbox.find()).toHaveLength(1);
  });

  if (dialect === 'sqlite') return;

  it.each(['start-up', "users' own SQL"])(
    'is found by a transaction that has switched to another schema, when %s made it',
    async (maker) => {
      const tenant = `${bed.database.name}_tenant`;
      const tablePrefix = maker === 'start-up' ? 'made_' : 'given_';
      const migrate = maker === 'start-up';
      if (!migrate) for (const sql of outboxSchemaSql(dialect, { tablePrefix })) await bed.database.query(sql);
      await bed.database.query(`CREATE SCHEMA ${tenant}`);
      try {
        await bed.database.query(`CREATE TABLE ${tenant}.notes (note text)`);
        const app = await bed.open({ tablePrefix, migrate, keepCompleted: '1h' });
        // Both last beyond the transaction, so the relay's own statements meet them too.
        const write = async (note) => {
          await app.dataSource.query(dialect === 'postgres' ? `SET search_path TO ${tenant}` : `USE ${tenant}`);
          await app.dataSource.query(`INSERT INTO notes VALUES ('${note}')`);
        };
        await app.outbox.listen('placed', { id: 'bill' }, () => write('invoice'));
        await app.transaction(() => write('order').then(() => app.publish('placed', {}, { key: 'k', id: 'i' })));
        expect(await app.outbox.drain()).toMatchObject({ completed: 1, failed: 0 });
        expect(await app.outbox.stats()).toMatchObject({ completed: 1 });
        await app.close();
        expect(await bed.database.query(`SELECT note FROM ${tenant}.notes ORDER BY note`)).toEqual([
          { note: 'invoice' },
          { note: 'order' },
        ]);
      } finally {
        await bed.database.query(`DROP SCHEMA ${tenant}${dialect === 'postgres' ? ' CASCADE' : ''}`);
      }
    },
  );

  describe('under a role that may not change it', () => {
    let role, typeOrm;
    const allow = (rights) =>
      bed.database.query(
        `GRANT ${rights} ON ${dialect === 'postgres' ? 'ALL TABLES IN SCHEMA public' : `${bed.database.name}.*`} TO ${role}`,
      );
    beforeEach(async () => {
      role = bed.database.name;
      // Without TLS, drivers refuse to send MySQL a password.
      const password = dialect === 'postgres' ? 'secret' : '';
      const url = Object.assign(new URL(bed.database.url), { username: role, password });
      typeOrm = { url: url.href };
      if (dialect === 'postgres') await bed.database.query('REVOKE CREATE ON SCHEMA public FROM PUBLIC');
      await bed.database.query(
        `CREATE USER ${role} ${dialect === 'postgres' ? 'PASSWORD' : 'IDENTIFIED BY'} '${password}'`,
      );
    });
    afterEach(async () => {
      if (dialect === 'postgres') await bed.database.query(`DROP OWNED BY ${role}`);
      await bed.database.query(`DROP USER ${role}`);
    });
    const refusal = (message) => ({ code: 'OUTBOX_SCHEMA', message: expect.stringMatching(message) });

    it('gives the remedy if the tables are missing', async () => {
      await allow('SELECT, INSERT, UPDATE, DELETE');
      await expect(bed.open({ typeOrm, tablePrefix: 'none_' })).rejects.toMatchObject(
        refusal(/missing.*role may not create.*oncommit migrate --print.*migrate: false/),
      );
    });

    it('gives it under Prisma too, which wraps the error', async () => {
      await allow('SELECT, INSERT, UPDATE, DELETE');
      const prisma = createPrisma({ ...bed.database, ...typeOrm });
      const manager = new TransactionManager({ adapters: new PrismaTransactionAdapter(prisma) });
      const starting = new Outbox(manager, { tablePrefix: 'none_' }).start().finally(() => prisma.$disconnect());
      await expect(starting).rejects.toMatchObject(refusal(/role may not create/));
    });

    it('runs on older tables, and logs the remedy', async () => {
      const tablePrefix = 'older_';
      for (const statement of outboxSchemaSql(dialect, { tablePrefix, to: 1 })) await bed.database.query(statement);
      await allow('SELECT, INSERT, UPDATE, DELETE');
      const app = await bed.open({ typeOrm, tablePrefix });
      const addition = { component: 'outbox_extra', statements: (ddl) => ddl.createTable('extra', ['a integer']) };
      await app.engine.install({ ...outboxSchema, migrations: [...outboxSchema.migrations, addition] });
      await delivers(app).finally(app.close);
      expect(bed.logs.at(-1)).toMatch(/runs without.*role may not create or change them/);
    });

    it('gives the remedy if it may not read them, or mark them', async () => {
      await bed.open();
      await allow('INSERT');
      await expect(bed.open({ typeOrm })).rejects.toMatchObject(refusal(/may not read.*Grant it SELECT/));
      await allow('SELECT');
      const app = await bed.open({ typeOrm });
      await expect(app.collect(defineEvent('e', undefined, { version: 2 })).finally(app.close)).rejects.toMatchObject(
        refusal(/may not mark.*UPDATE .oncommit_versions. SET version = 2/),
      );
    });
  });

  it('lives in a schema of its own when it is given one', async () => {
    const schema = `${bed.database.name}_jobs`;
    try {
      const app = await bed.open({ schema, tablePrefix: '' });
      await delivers(app).finally(app.close);
      expect(await bed.database.query(`SELECT 1 FROM ${schema}.listeners`)).toHaveLength(1);
    } finally {
      await bed.database.query(`DROP SCHEMA IF EXISTS ${schema}${dialect === 'postgres' ? ' CASCADE' : ''}`);
    }
  });
});

it('refuses a prefix or schema that is not a plain name', () => {
  for (const options of [{ tablePrefix: 'a"; DROP' }, { tablePrefix: 'a'.repeat(25) }, { schema: "a'" }]) {
    expect(() => outboxSchemaSql('postgres', options)).toThrow(TypeError);
  }
  expect(() => outboxSchemaSql('sqlite', { schema: 'a' })).toThrow('no schemas');
});

it('gives the SQL between two versions, and refuses one that this release lacks', () => {
  const notes = { name: 'notes', migrations: [() => ['first'], () => ['second'], () => ['third']] };
  const steps = (options) => schemaSql(notes, 'postgres', options).filter((statement) => /^[a-z]+$/.test(statement));
  expect(steps({ to: 1 })).toEqual(['first']);
  expect(steps({ from: 1, to: 2 })).toEqual(['second']);
  expect(steps({ from: 1 })).toEqual(['second', 'third']);
  for (const options of [{ to: 4 }, { from: 4 }, { from: 2, to: 1 }]) expect(() => steps(options)).toThrow(TypeError);
});
