import { runInThisContext } from 'node:vm';
import { Test } from '@nestjs/testing';
import { TransactionalModule } from '@oncommit/core';
import { OutboxModule } from '@oncommit/outbox';
import { defineWorkflow, tableStore, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { provide } from './support/app';
import * as orms from '@test/support/orms';

// The `process` of a test is a copy, and only the real one moves the time zone.
const { env } = runInThisContext('process');
const { TZ } = env;
beforeAll(() => void (env.TZ = 'Europe/Berlin'));
afterAll(() => void (TZ === undefined ? delete env.TZ : (env.TZ = TZ)));

const flow = defineWorkflow({
  name: 'bill',
  initial: 'open',
  states: { open: {} },
  transitions: [{ from: 'open', on: 'do', action: ({ entity, payload }) => payload(entity) }],
});

/** Summer, winter, and a time of day in UTC that Berlin's clocks skip. */
const MOMENTS = ['2026-07-01T12:00:00Z', '2026-01-01T23:30:00Z', '2026-03-29T02:30:00Z'].map((text) => new Date(text));
const TEXTS = ['plain', 'a,b', '"quoted" \\ {braces}', 'NULL', '', '🐛'];

const OTHER_COLUMNS = {
  postgres: `at timestamptz, day date, tags text[], grid int[][], stamps timestamp[], docs jsonb[], blobs bytea[],
    doc jsonb, span interval, spot point, during int4range, price numeric, flag boolean, big bigint`,
  mysql: `day date, doc json, perks set('a', 'b', 'c'), size enum('2', '1'), bits bit(8), price decimal(10, 2),
    flag boolean, big bigint`,
  sqlite: 'doc json, loose, label text, price real, flag boolean, big bigint',
};
const decimal = { toFixed: () => '12.50', toString: () => '12.50', toJSON: () => '12.50' };

/** What a handler sets, and the text that the database then has. */
const VALUES = {
  postgres: [
    ['tags', TEXTS, String.raw`{plain,"a,b","\"quoted\" \\ {braces}","NULL","",🐛}`],
    ['tags', [], '{}'],
    ['tags', ['a', null], '{a,NULL}'],
    ['grid', [[1], [2]], '{{1},{2}}'],
    ['docs', [{ a: 1 }, [2], 'x'], String.raw`{"{\"a\": 1}",[2],"\"x\""}`],
    ['blobs', [Buffer.from([0, 255])], String.raw`{"\\x00ff"}`],
    ['doc', [1, 'a'], '[1, "a"]'],
    ['doc', '123', '"123"'],
    ['doc', '{"sent":"as text"}', '{"sent": "as text"}'],
    ['span', { days: 2, hours: 3 }, '2 days 03:00:00'],
    ['spot', { x: 1, y: 2 }, '(1,2)'],
    ['during', [1, { value: 5, inclusive: true }], '[1,6)'],
    ['price', decimal, '12.50'],
    ['flag', true, 'true'],
    ['big', 2n ** 62n + 1n, '4611686018427387905'],
  ],
  mysql: [
    ['doc', 'word', '"word"'],
    ['doc', true, 'true'],
    ['doc', [1], '[1]'],
    ['perks', ['a', 'c'], 'a,c'],
    ['size', 1, '1'],
    ['bits', 65, 'A'],
    ['price', decimal, '12.50'],
    ['flag', true, '1'],
    ['big', 2n ** 62n + 1n, '4611686018427387905'],
  ],
  sqlite: [
    ['doc', 'word', `'"word"'`],
    ['doc', [1], `'[1]'`],
    ['loose', 7, '7'],
    ['loose', 1.5, '1.5'],
    ['label', 7, `'7'`],
    ['label', true, `'1'`],
    ['price', decimal, '12.5'],
    ['big', 2n ** 62n + 1n, '4611686018427387905'],
  ],
};
const AS_TEXT = { postgres: (c) => `${c}::text`, mysql: (c) => `CAST(${c} AS CHAR)`, sqlite: (c) => `quote(${c})` };

const utcTimestamps = {
  getTypeParser: (oid) => (oid === 1114 ? (text) => new Date(`${text}Z`) : require('pg').types.getTypeParser(oid)),
};
/** Settings that move the zone in which an ORM reads dates. */
const VARIANTS = {
  postgres: [
    ['typeOrm', { extra: { types: utcTimestamps } }],
    ['mikroOrm', { forceUtcTimezone: false }],
  ],
  mysql: [
    ['typeOrm', { timezone: '-03:00' }],
    ['mikroOrm', { forceUtcTimezone: true }],
    ['sequelize', { timezone: '+05:30' }],
  ],
  sqlite: [],
};

describeEachDialect('the values of a tableStore', (dialect) => {
  let db;
  let close;
  beforeAll(async () => (db = await createDatabase(dialect)));
  afterEach(() => {
    require('pg').defaults.parseInputDatesAsUTC = false;
    return close?.();
  });
  afterAll(() => db.drop());

  async function start(name, options = undefined) {
    const due = {
      // Sequelize does not read a timestamp without a zone as it writes one, and never makes such a column.
      postgres: name === 'sequelize' ? 'timestamptz' : 'timestamp',
      mysql: 'datetime',
      sqlite: name === 'drizzle' ? 'integer' : 'datetime',
    }[dialect];
    await db.query('DROP TABLE IF EXISTS bills');
    await db.query(`CREATE TABLE bills (id int PRIMARY KEY, state text, due ${due}, ${OTHER_COLUMNS[dialect]})`);
    const orm = await orms[name](db, options);
    const module = await Test.createTestingModule({
      imports: [
        TransactionalModule.register({ adapters: orm.adapter }),
        OutboxModule.register({ relay: false }),
        WorkflowModule.register(),
      ],
      providers: [provide(flow, { store: tableStore({ table: 'bills' }) })],
    }).compile();
    close = () => module.close().finally(orm.close);
    const engine = (await module.init()).get(WorkflowEngine);
    const step = async (id, action) => (await engine.send(flow, id, 'do', action)).output;
    const set = (id, fields) => step(id, (bill) => void Object.assign(bill, fields));
    const stored = async (id, column) =>
      (await db.query(`SELECT ${AS_TEXT[dialect](column)} AS text FROM bills WHERE id = ${id}`))[0].text;
    return { orm, engine, step, set, stored };
  }

  async function expectSameDates({ orm, engine, step, set, stored }, name) {
    expect(MOMENTS[0].getHours()).toBe(14);
    for (const [index, moment] of MOMENTS.entries()) {
      const [byOrm, byHandler, byStart] = [1, 2, 3].map((id) => index * 10 + id);
      await orm.write(byOrm, moment);
      await orm.write(byHandler, new Date(1e12));
      await set(byHandler, { due: moment });
      await engine.start(flow, { id: byStart, due: moment });
      for (const id of [byHandler, byStart]) {
        expect((await orm.read(id)).getTime()).toBe(moment.getTime());
        expect(await stored(id, 'due')).toBe(await stored(byOrm, 'due'));
      }
      const seen = await step(byOrm, ({ due }) => due);
      const unit = name === 'drizzle' && dialect === 'sqlite' ? 1000 : 1;
      expect(new Date(seen).getTime() * unit).toBe(moment.getTime());
      // What a handler got can be written again as it is.
      await set(byStart, { due: null });
      await set(byStart, { due: seen });
      expect((await orm.read(byStart)).getTime()).toBe(moment.getTime());
    }
  }

  /** It shares the application, since starting one for each ORM is what takes the time. */
  async function expectListed({ engine }) {
    const page = (limit, after?) => engine.list(flow, { state: 'open', limit, after });
    const all = await page(20);
    expect(await engine.count(flow)).toEqual({ open: 9 });
    expect(all.map(({ id }) => Number(id))).toEqual([1, 2, 11, 12, 21, 22, 3, 13, 23]);
    expect([await page(2, all[1]), await page(5, all[6])]).toEqual([all.slice(2, 4), all.slice(7)]);
  }

  it.each(Object.keys(orms))('are the ones that %s reads and writes', async (name) => {
    const app = await start(name);
    await expectSameDates(app, name);
    await expectListed(app);
    for (const [column, value, text] of VALUES[dialect]) {
      await app.set(1, { [column]: value });
      expect([column, await app.stored(1, column)]).toEqual([column, text]);
    }
    if (dialect === 'sqlite') return;
    await db.query(`UPDATE bills SET day = '2026-07-01' WHERE id = 1`);
    await app.set(2, { day: await app.step(1, ({ day }) => day) });
    expect(await app.stored(2, 'day')).toBe('2026-07-01');
    if (dialect !== 'postgres') return;
    await app.set(1, { tags: ['a'], stamps: MOMENTS, at: MOMENTS[0] });
    await app.step(1, ({ tags }) => tags.push('b'));
    const { tags, stamps, at } = await app.step(1, (bill) => bill);
    expect([...tags]).toEqual(['a', 'b']);
    expect([...stamps, at].map((date) => new Date(date).getTime())).toEqual([...MOMENTS, MOMENTS[0]].map(Number));
  });

  for (const [name, options] of VARIANTS[dialect]) {
    it(`follow the ${Object.keys(options)[0]} option of ${name}`, async () => {
      // An application that has `pg` read timestamps as UTC has it write them so too.
      require('pg').defaults.parseInputDatesAsUTC = options.extra !== undefined;
      await expectSameDates(await start(name, options), name);
    });
  }

  it('follow the columns that a migration adds and drops while the application runs', async () => {
    const { orm, step, set, stored } = await start('prisma');
    await orm.write(1, MOMENTS[0]);
    await step(1, () => {});
    await db.query(`ALTER TABLE bills ADD COLUMN paid ${dialect === 'postgres' ? 'timestamp' : 'datetime'}`);
    await set(1, { paid: MOMENTS[0] });
    expect(await stored(1, 'paid')).toBe(await stored(1, 'due'));
    await db.query('ALTER TABLE bills DROP COLUMN due');
    expect(new Date(await step(1, ({ paid }) => paid)).getTime()).toBe(MOMENTS[0].getTime());
  });

  it('are refused, by the name of their column, if they cannot be stored', async () => {
    const { orm, set } = await start('drizzle', { withSchema: false });
    await orm.write(1, MOMENTS[0]);
    await expect(set(1, { due: new Date(NaN) })).rejects.toThrow('cannot write the column "due"');
    await expect(set(1, { doc: { seen: new Set([1]) } })).rejects.toThrow(/"doc".*Set/);
    if (dialect === 'sqlite') await expect(set(1, { due: MOMENTS[1] })).rejects.toThrow('seconds or milliseconds');
    expect((await orm.read(1)).getTime()).toBe(MOMENTS[0].getTime());
  });
});
