import { outboxSchemaSql } from '@oncommit/outbox';
import { workflowSchemaSql } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '../../support/databases';
import { until } from '../../support/waiting';
import { startFirstRelease } from './first-release';

const { openShop } = require('./shop.cjs');

const SERIAL = { postgres: 'serial', mysql: 'integer AUTO_INCREMENT', sqlite: 'integer' };
const RELAY = { relay: { pollInterval: 20 } };
const UUID = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;

let firstRelease;
beforeAll(async () => {
  firstRelease = await startFirstRelease();
}, 300_000);
afterAll(() => firstRelease?.stop());

describeEachDialect('a deploy that rolls between the first release and this one', (dialect) => {
  let database;
  const opened: any[] = [];
  const keep = (app) => (opened.push(app), app);
  const openOld = (options = {}) => firstRelease.open('old', database.typeOrm, options).then(keep);
  const openNew = (options = {}) => openShop(require, 'new', database.typeOrm, options).then(keep);
  const effects = async () =>
    Array.from(await database.query('SELECT what, who FROM effects ORDER BY id'), (row: any) => ({ ...row }));
  const rowsOf = async (sql) => Array.from(await database.query(sql), (row) => Object.values(row as object));

  beforeEach(async () => {
    database = await createDatabase(dialect);
    if (dialect === 'sqlite') await database.query('PRAGMA journal_mode = WAL');
    await database.query(`CREATE TABLE effects (id ${SERIAL[dialect]} PRIMARY KEY, what text, who text)`);
    await database.query('CREATE TABLE orders (id varchar(20) PRIMARY KEY, state varchar(20))');
  });
  afterEach(async () => {
    await Promise.all(opened.splice(0).map((app) => app.close()));
    await database.drop();
  });

  it('runs both side by side, each event once and in order, and the old one restarts there', async () => {
    let old = await openOld(RELAY);
    const current = await openNew(RELAY);
    const published: string[] = [];
    for (let n = 0; n < 40; n++) {
      if (n === 20) old = await old.close().then(() => openOld(RELAY));
      const job = { key: 'ab'[n % 2], what: `${'ab'[n % 2]}${n}` };
      await (n % 3 ? current : old).job(job, n % 5 ? {} : { id: job.what });
      published.push(job.what);
    }
    expect([(await old.job({}, { id: 'b5' })).duplicate, (await current.job({}, { id: 'a0' })).duplicate]).toEqual([
      true,
      true,
    ]);

    await until(async () => (await old.find({ listener: 'jobs' })).length === 0);
    const done = (await effects()).map(({ what }) => what);
    for (const key of 'ab') {
      expect(done.filter((what) => what[0] === key)).toEqual(published.filter((what) => what[0] === key));
    }
  });

  it.each([
    ['the old one takes over after a rollback', openNew, openOld, 'old', {}],
    ['the new one takes over', openOld, openNew, 'new', {}],
    ['the new one takes over with migrate: false', openOld, openNew, 'new', { migrate: false }],
  ])('leaves jobs, deferred events, timers and keys, and %s', async (_title, openFirst, openSecond, who, options) => {
    const first = await openFirst();
    const rich = { key: 'k', what: 'rich', at: new Date(0), big: 2n ** 70n };
    await first.job(rich, { id: 'chosen', headers: { tenant: 't', $: 'x' } });
    await first.job({ key: 'k', what: 'plain' });
    await first.job({ what: 'delayed' }, { delay: '10m' });
    const orders = ['deferring', 'expiring', 'paying'];
    for (const id of orders) await first.order(id);
    for (const id of orders.slice(1)) await first.submit(id, 'once');
    await database.query(`UPDATE oncommit_listeners SET paused = 1 WHERE id = 'jobs'`);
    await first.pay('deferring', 1).then(() => first.drain());
    await database.query('UPDATE oncommit_listeners SET paused = 0');
    await first.pay('paying', 2);
    await first.close();
    const versions = await rowsOf('SELECT * FROM oncommit_versions');

    const second = await openSecond(options);
    expect([await second.submit('expiring', 'once'), await second.submit('deferring')]).toEqual([
      'duplicate',
      'applied',
    ]);
    await second.drain();
    expect(await second.drain('31m')).toMatchObject({ failed: 0 });

    const expected = ['booked deferring for 1', 'booked paying for 2', 'delayed', 'plain', 'rich'];
    expect((await effects()).sort((a, b) => a.what.localeCompare(b.what))).toEqual(
      expected.map((what) => ({ what, who })),
    );
    const [one, two] = await second.seen();
    expect([one.payload, one.headers, two.headers]).toEqual([rich, { tenant: 't', $: 'x' }, {}]);
    expect(await rowsOf('SELECT state FROM orders ORDER BY id')).toEqual([['paid'], ['expired'], ['paid']]);
    expect(await second.history('deferring')).toContain('deferred');
    expect(await second.find({ status: ['pending', 'dead'] })).toEqual([]);
    if ('migrate' in options) expect(await rowsOf('SELECT * FROM oncommit_versions')).toEqual(versions);
  });

  it("starts the old one on tables that users' own migrations have brought up to date", async () => {
    await (await openOld()).close();
    for (const sqlOf of [outboxSchemaSql, workflowSchemaSql]) {
      for (const statement of sqlOf(dialect, { from: 1 })) await database.query(statement);
    }
    const versions = await rowsOf('SELECT * FROM oncommit_versions');
    await (await openNew()).job({ what: 'job' });
    expect(await rowsOf('SELECT * FROM oncommit_versions')).toEqual(versions);
    await (await openOld({ migrate: false })).drain();
    expect(await effects()).toEqual([{ what: 'job', who: 'old' }]);
  });

  it("gives the old one's rows an idempotency key that lasts through restarts and migration", async () => {
    const old = await openOld();
    for (const id of [undefined, 'chosen']) await old.job({ fails: true }, { id });
    const keys: string[][] = [];
    for (const migrate of [false, true]) {
      const current = await openNew({ migrate });
      await current.retryDead().then(() => current.drain());
      keys.push((await current.seen()).map(({ idempotencyKey }) => idempotencyKey).sort());
    }
    expect(keys[0]).toEqual([expect.stringMatching(UUID), expect.stringMatching(UUID)]);
    expect(keys[0][0]).not.toBe(keys[0][1]);
    expect(keys[1]).toEqual(keys[0]);
  });

  it.each([
    ['a listener', true],
    ['an instance that only publishes', false],
  ])("refuses an event's version to %s while the old one holds a lease, then shuts that out", async (_, listens) => {
    const adopt = async () => (await openNew({ version: 2, listens })).job({ what: 'second' });
    const old = await openOld(RELAY);
    await expect(adopt()).rejects.toMatchObject({
      code: 'OUTBOX_SCHEMA',
      message: expect.stringMatching(/version.*still holds a lease.*second deploy/),
    });
    await old.close();
    const restarted = await openOld();
    await restarted.job({ what: 'first' });
    await restarted.close();

    await adopt();
    await expect(openOld()).rejects.toThrow(/at version 2.*upgrade the @oncommit packages/);
    const current = await openNew({ version: 2 });
    await current.drain();
    expect((await current.seen()).map(({ payload }) => payload)).toEqual([
      { what: 'first', upcast: true },
      { what: 'second' },
    ]);
  });

  it('refuses tenancy at start-up while the old one holds a lease, then shuts that out', async () => {
    const adopt = () => openNew({ tenancy: { adopt: () => 'acme' }, ...RELAY });
    const old = await openOld(RELAY);
    await expect(adopt()).rejects.toMatchObject({
      code: 'OUTBOX_SCHEMA',
      message: expect.stringMatching(/tenant.*still holds a lease.*second deploy/),
    });
    await old.close();
    const restarted = await openOld();
    await restarted.job({ what: 'first' });
    await restarted.close();

    await adopt();
    await until(async () => expect(await effects()).toEqual([{ what: 'first', who: 'new' }]));
    await expect(openOld()).rejects.toThrow(/at version 4.*upgrade the @oncommit packages/);
  });

  it('is not held up by an expired lease, or by a relay of this release', async () => {
    await openNew(RELAY);
    await database.query(`INSERT INTO oncommit_relays VALUES ('crashed', '{}', 0, 0, 0)`);
    await expect(openNew({ version: 2 })).resolves.toBeDefined();
  });

  it('keeps an old instance that held no lease at that moment from misreading a newer version', async () => {
    const old = await openOld();
    const current = await openNew({ version: 2 });
    await current.job({ what: 'second' });
    expect([await old.drain(), await old.seen()]).toEqual([expect.objectContaining({ failed: 1 }), []]);
    await current.retryDead().then(() => current.drain());
    expect(await effects()).toEqual([{ what: 'second', who: 'new' }]);
  });
});
