import { oncommitSchemaSql } from '@oncommit/console';
import { TransactionManager } from '@oncommit/core';
import { outboxSchemaSql } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { isMysqlItself } from '@test/support/servers';
import { until } from '@test/support/waiting';
import { DataSource } from 'typeorm';
import { startApp } from './app';
import { failure, ok, oncommit } from './command';

describeEachDialect('the command', (dialect) => {
  let database, dataSource, t, env;
  const command = (line, options = {}) => oncommit(line, { env, ...options });
  const json = async (line) => JSON.parse((await command(`${line} --json`)).out);
  const statuses = async () => (await t.outbox.find()).map(({ status }) => status).reverse();

  beforeAll(async () => {
    database = await createDatabase(dialect);
    env = { DATABASE_URL: dialect === 'sqlite' ? `sqlite:${database.url}` : database.url };
    expect(await command('status')).toEqual(failure(1, /tables .* are missing.*oncommit migrate/));
    expect(await command('migrate')).toEqual(ok(/outbox[^]*workflow[^]*pipeline/));
    dataSource = await new DataSource({ ...database.typeOrm, poolSize: 3 }).initialize();
    // It starts only if the command has made every table that it needs.
    t = await startApp({ adapter: new TypeOrmTransactionAdapter(dataSource), outbox: { migrate: false } });
  });
  afterEach(() => database.query('DELETE FROM oncommit_deliveries'));
  afterAll(async () => {
    await t?.close();
    await dataSource?.destroy();
    await database.drop();
  });

  it('prints SQL that makes the tables which it would', async () => {
    expect(await command('status --table-prefix other_')).toEqual(failure(1, /missing/));
    for (const statement of await json('migrate --print --table-prefix other_')) await database.query(statement);
    const versions = (prefix) => database.query(`SELECT * FROM ${prefix}versions ORDER BY component`);
    expect(await versions('other_')).toEqual(await versions('oncommit_'));
    expect(await command('migrate --table-prefix other_')).toEqual(ok(/version 1/));
    expect(await command('status --table-prefix other_')).toEqual(ok(/No listener is recorded/));
  });

  it('gives the same SQL as a function, whose versions make one migration after another', async () => {
    expect(oncommitSchemaSql(dialect)).toEqual(await json('migrate --print'));
    const first = { outbox: 1, workflow: 1 };
    const versions = (prefix) => database.query(`SELECT * FROM ${prefix}versions ORDER BY component`);
    const migrate = async (options) => {
      for (const sql of oncommitSchemaSql(dialect, { tablePrefix: 'mine_', ...options })) await database.query(sql);
    };
    await migrate({ to: first });
    expect((await versions('mine_')).map(({ component }) => component)).toEqual(['outbox', 'workflow']);
    await migrate({ from: first });
    expect(await versions('mine_')).toEqual(await versions('oncommit_'));
    expect(await json('migrate --print --missing --table-prefix mine_')).toEqual([]);
    expect(() => oncommitSchemaSql(dialect, { to: 1 } as any)).toThrow('a version for each package');
    expect(() => oncommitSchemaSql(dialect, { to: { workflows: 1 } } as any)).toThrow('workflows');
  });

  it('prints just the SQL that the tables of an earlier release lack', async () => {
    for (const statement of outboxSchemaSql(dialect, { tablePrefix: 'early_', to: 1 })) await database.query(statement);
    expect(await json('status --table-prefix early_')).toBeInstanceOf(Object);
    const missing = () => json('migrate --print --missing --table-prefix early_');
    for (const statement of await missing()) await database.query(statement);
    const versions = (prefix) => database.query(`SELECT * FROM ${prefix}versions ORDER BY component`);
    expect([await versions('early_'), await missing()]).toEqual([await versions('oncommit_'), []]);
    expect(await command('migrate --missing')).toEqual(failure(2, /goes with --print/));
  });

  it('adds the index by tenant once the tables have tenants', async () => {
    const missing = () => json('migrate --print --missing --table-prefix shared_');
    await command('migrate --table-prefix shared_');
    expect(await missing()).toEqual([]);
    await database.query(`UPDATE shared_versions SET version = 4 WHERE component = 'outbox'`);
    expect(await missing()).toContainEqual(expect.stringContaining('outbox_tenants'));
    await command('migrate --table-prefix shared_');
    expect(await missing()).toEqual([]);
  });

  it('exits with 1 for trouble only when asked to check', async () => {
    expect(await command('status --check')).toEqual(ok(/No trouble/));
    await t.bury(['a']);
    expect(await command('status')).toEqual(ok(/mail +unattended +0 +0 +0 +1 +1[^]*1 dead delivery, blocking 1 key/));
    expect((await command('status --check')).code).toBe(1);
    expect((await command('status --check --max-dead 1')).code).toBe(0);
    await t.publish('mail.wanted', {});
    const kinds = async () => (await json('status --max-lag 0s')).troubles.map(({ kind }) => kind);
    await until(async () => expect(await kinds()).toEqual(['dead', 'unattended', 'lag']));
  });

  it('lists, shows, retries and cancels', async () => {
    expect(await json('list')).toEqual([]);
    const [a, b] = await t.bury(['a', 'b'], { payload: { cents: 10n } });
    const { id: eventId } = await t.publish('mail.wanted', 'later', { key: 'a' });
    expect(await json('list --status dead')).toMatchObject([{ id: b, payload: { cents: '10' } }, { id: a }]);
    expect(await command('list --key b')).toEqual(ok(/^ID .*\n\d+ +dead +mail +mail.wanted +b +1 .*is down\n$/));
    expect((await command('list --limit 2')).err).toContain(`--before ${b}`);
    const [{ id: waiting }] = await json(`list --event-id ${eventId} --listener mail`);
    expect(await command(`show ${waiting}`)).toEqual(ok(`held by the dead delivery ${a}[^]*"later"`));

    expect(await command(`retry ${a}`)).toEqual(ok('Retried 1 delivery.'));
    expect(await command(`cancel ${b}`)).toEqual(ok('Cancelled 1 delivery.'));
    expect(await command(`cancel ${b}`)).toEqual(failure(1, `Delivery ${b} is cancelled`));
    expect(await command('show 999999')).toEqual(failure(1, 'There is no delivery 999999'));
    expect(await command('pause mail')).toEqual(ok('Paused mail'));
    expect(await t.outbox.drain()).toMatchObject({ completed: 0 });
    await command('resume mail');
    await t.outbox.drain();
    expect(t.mailed.splice(0)).toEqual([{ cents: 10n }, 'later']);
  });

  it('destroys nothing without a yes', async () => {
    await t.bury(['a', 'b', 'c']);
    for (const line of ['purge --status dead', 'cancel --all']) {
      expect(await command(line)).toEqual(failure(1, /pass --yes/));
      expect(await command(line, { answer: '' })).toEqual(failure(1, /Nothing was changed/));
    }
    expect(await command('purge --yes')).toEqual(ok('Deleted 0 deliveries'));
    expect(await statuses()).toEqual(['dead', 'dead', 'dead']);
    const { err } = await command('cancel --all --key a', { answer: 'y' });
    expect(err).toMatch(/^Cancel all pending and dead deliveries with --key a in .*\? \[y\/N\]/);
    expect(await command('retry --all --key b')).toEqual(ok('Retried 1 delivery'));
    expect(await statuses()).toEqual(['cancelled', 'pending', 'dead']);
    expect(await json('purge --older-than 1h --yes')).toMatchObject({ count: 0 });
    await command('purge -y');
    expect(await statuses()).toEqual(['pending', 'dead']);
  });

  it('asks before it runs delayed deliveries early, or brings back cancelled ones', async () => {
    await t.publish('mail.wanted', 'next month', { delay: '30d' });
    expect(await command('retry --all --status pending')).toEqual(failure(1, /ahead of their time.*pass --yes/));
    expect(await command('retry --all --status dead,cancelled')).toEqual(failure(1, /pass --yes/));
    expect(await t.outbox.stats()).toMatchObject({ delayed: 1 });
    expect(await command('retry --all --status pending', { answer: 'y' })).toEqual(ok('Retried 1 delivery'));
  });

  it('reports progress on long work, apart from the result', async () => {
    const publishing = () => Promise.all(Array.from({ length: 1100 }, () => t.publish('mail.wanted', {})));
    await t.app.get(TransactionManager).run(publishing);
    const { out, err } = await command('purge --status pending --yes --json');
    expect([JSON.parse(out).count, err]).toEqual([1100, expect.stringContaining('Deleted 1,000 deliveries so far')]);
  });

  it('prints no control character and no password that was stored', async () => {
    const noisy = 'a\x1b[2Jb\x9b\x07\r\x7f\u202e';
    const error = `${noisy} at amqp://shop:hunter2@broker`;
    const [id] = await t.bury([`${noisy}\nforged`], { payload: { noisy }, error });
    for (const line of ['list', 'list --json', `show ${id}`, `show ${id} --json`]) {
      const { out } = await command(line);
      expect(out).toContain('a\\u001b[2Jb');
      expect(out.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]|hunter2/u);
      expect(out).not.toContain('\nforged');
    }
    expect((await json(`show ${id}`)).payload).toEqual({ noisy });
  });

  if (dialect === 'sqlite') return;
  it('says why it cannot connect, without the password', async () => {
    const url = Object.assign(new URL(database.url), { username: 'nobody_s3cret', password: 's3cret' });
    const { code, err } = await oncommit(['status', '--url', url.href]);
    // With MySQL the driver may give up before the server can name the user.
    const unnamed = dialect === 'mysql' && isMysqlItself;
    const reason = unnamed ? /Cannot connect to .*(nobody_\*\*\*|RSA public key)/ : /Cannot connect to .*nobody_\*\*\*/;
    expect([code, err]).toEqual([1, expect.stringMatching(reason)]);
    expect(err).not.toContain('s3cret');
  });
});
