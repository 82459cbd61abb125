import {
  TransactionClosedError,
  TransactionContext,
  TransactionManager,
  UnexpectedRollbackError,
} from '@oncommit/core';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { postgres } from '@oncommit/sql';
import { describeWith } from '@test/support/servers';
import { latch, until } from '@test/support/waiting';
import { DataSource } from 'typeorm';
import { useApp } from './app';

describeWith('postgres', 'on PostgreSQL', () => {
  const t = useApp('postgres', { module: { warnAfter: 50 } });
  const insert = (text) => t.dataSource.query('INSERT INTO note (text) VALUES ($1)', [text]);
  afterEach(() => jest.restoreAllMocks());

  async function withDataSource(options, work, adapterOptions = {}) {
    const dataSource = await new DataSource({ type: 'postgres', ...options }).initialize();
    const manager = new TransactionManager({ adapters: new TypeOrmTransactionAdapter(dataSource, adapterOptions) });
    await work(manager, dataSource).finally(() => dataSource.isInitialized && dataSource.destroy());
  }

  it.each([
    [true, 2],
    [false, 4],
  ])('with fuseBegin %s takes %i round trips for one statement in a savepoint', (fuseBegin, expected) =>
    withDataSource(
      { url: t.database.url, poolSize: 1 },
      async (manager, dataSource) => {
        let answers = 0;
        dataSource.driver.master.once('acquire', (client) => client.connection.on('readyForQuery', () => answers++));
        await manager.run(() => manager.run({ propagation: 'NESTED' }, () => dataSource.query('SELECT $1::int', [1])));
        await until(() => expect(answers).toBe(expected));
      },
      { fuseBegin },
    ),
  );

  it('does not autocommit the first statement when its BEGIN fails', async () => {
    jest.spyOn(postgres, 'beginStatements').mockReturnValue(['START TRANSACTION NONSENSE']);
    const swallowing = t.run(() => Promise.allSettled([insert('first'), insert('second')]));
    await expect(swallowing).rejects.toThrow(UnexpectedRollbackError);
    expect(await t.stored()).toEqual([]);
  });

  it('carries a script of several statements as the first one', async () => {
    await t.rollBack(() =>
      t.dataSource.query(`INSERT INTO note (text) VALUES ('a'); INSERT INTO note (text) VALUES ('b')`),
    );
    expect(await t.stored()).toEqual([]);
  });

  it('lets a script use savepoints of its own', async () => {
    const script = `SAVEPOINT s; INSERT INTO note (text) VALUES ('undone'); ROLLBACK TO s`;
    await t.run(() => t.dataSource.query(script).then(() => insert('kept')));
    expect(await t.stored()).toEqual(['kept']);
  });

  it('survives a first statement whose parameter cannot be sent', async () => {
    const circular: any = {};
    circular.self = circular;
    await expect(t.run(() => insert(circular))).rejects.toThrow(/circular/);
    await t.run(() => insert('next'));
    expect(await t.stored()).toEqual(['next']);
  });

  it("reports an error that was swallowed on the driver's own connection", async () => {
    const owner = t.run(async () => {
      await insert('a');
      const client = await TransactionContext.getStore()!.transaction.connect();
      await client.query('SELECT 1/0').catch(() => {});
    });
    await expect(owner).rejects.toThrow(UnexpectedRollbackError);
  });

  describe('work that starts while COMMIT is on its way', () => {
    /** The commit waits for the observer's uncommitted row, and fails if the observer commits it. */
    async function duringCommit(observerEnds) {
      await t.database.query(
        'CREATE TABLE IF NOT EXISTS slow (n INT UNIQUE DEFERRABLE INITIALLY DEFERRED); TRUNCATE slow',
      );
      const observer = await t.database.connect();
      await observer.query('BEGIN; INSERT INTO slow VALUES (1)');
      const committing = latch();
      let late;
      const owner = t.run(async () => {
        late = committing.opened.then(() => Promise.allSettled([insert('plain'), t.run(() => insert('joining'))]));
        await t.dataSource.query('INSERT INTO slow VALUES (1)');
      });
      const waiting = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND query = 'COMMIT' AND wait_event_type = 'Lock'`;
      await until(async () => (await t.database.query(waiting)).length === 1);
      committing.open();
      await Promise.allSettled([owner, observer.query(observerEnds).finally(observer.close)]);
      return late;
    }

    it('runs by itself if the commit succeeds', async () => {
      await duringCommit('ROLLBACK');
      expect(await t.stored()).toEqual(['joining', 'plain']);
    });

    it('is refused if the commit fails', async () => {
      const outcomes = await duringCommit('COMMIT');
      expect(outcomes.map(({ reason }) => reason)).toEqual(Array(2).fill(expect.any(TransactionClosedError)));
      expect(await t.stored()).toEqual([]);
    });
  });

  it('runs a readOnly transaction on a replica only when asked to', () => {
    const named = (name) => ({ url: `${t.database.url}?application_name=${name}` });
    return withDataSource(
      { replication: { master: named('primary'), slaves: [named('replica')] } },
      async (manager, dataSource) => {
        const server = async () => (await dataSource.query('SHOW application_name'))[0].application_name;
        expect(await manager.run({ readOnly: true, replica: true }, server)).toBe('replica');
        expect(await manager.run({ readOnly: true }, server)).toBe('primary');
        const write = () => dataSource.query(`INSERT INTO note (text) VALUES ('a')`);
        await expect(manager.run({ readOnly: true, replica: true }, write)).rejects.toThrow(/read-only/);
      },
    );
  });

  it("judges a joining method by the server's real default isolation", () =>
    withDataSource(
      { url: t.database.url, extra: { options: '-c default_transaction_isolation=serializable' } },
      async (manager) => {
        await manager.runtime.start();
        expect(await manager.run(() => manager.run({ isolation: 'SERIALIZABLE' }, () => 'joined'))).toBe('joined');
      },
    ));

  it("honours the DataSource's isolationLevel", () =>
    withDataSource({ url: t.database.url, isolationLevel: 'REPEATABLE READ' }, async (manager, dataSource) => {
      const level = await manager.run(() => dataSource.query('SHOW transaction_isolation'));
      expect(level).toEqual([{ transaction_isolation: 'repeatable read' }]);
    }));

  it('says at once that a pool of one has no second connection', () =>
    withDataSource({ url: t.database.url, poolSize: 1 }, async (manager, dataSource) => {
      const query = () => dataSource.query('SELECT 1');
      const owner = manager.run(() => query().then(() => manager.run({ propagation: 'REQUIRES_NEW' }, query)));
      await expect(owner).rejects.toThrow(/Raise the pool size/);
    }));

  it('fails an open transaction when the DataSource is destroyed', () =>
    withDataSource({ url: t.database.url }, async (manager, dataSource) => {
      const owner = manager.run(() =>
        dataSource.query(`INSERT INTO note (text) VALUES ('a')`).then(() => dataSource.destroy()),
      );
      await expect(owner).rejects.toThrow();
      expect(await t.stored()).toEqual([]);
    }));

  it('warns about a transaction that stays open, by name', async () => {
    const warn = jest.fn();
    t.app.useLogger({ warn, log() {}, error() {} });
    await t.run(() => insert('a').then(() => until(() => warn.mock.calls.length > 0)));
    expect(warn.mock.calls[0][0]).toMatch(/TransactionManager.run has kept its transaction on 'default' open/);
  });
});
