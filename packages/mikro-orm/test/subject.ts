import { Readable } from 'node:stream';
import { EntitySchema, MikroORM } from '@mikro-orm/core';
import { MikroOrmTransactionAdapter } from '@oncommit/mikro-orm';
import { isVersion7, quietKnex, settingsOf } from './fixture';

const Row = new EntitySchema<any>({
  name: 'Row',
  tableName: 'conformance_rows',
  properties: { name: { type: 'string', primary: true }, amount: { type: 'integer' } },
});

function knexCalls(em) {
  return {
    async bypass(sql) {
      const { client } = em.getKnex();
      const native = Object.getPrototypeOf(client);
      const connection = await native.acquireConnection.call(client);
      return native.query.call(client, connection, sql).finally(() => client.releaseConnection(connection));
    },
    stream: (sql) => em.getKnex().raw(sql).stream(),
    async onSocket(callback) {
      const { pool } = em.getKnex().client;
      const connection = await pool.acquire().promise;
      await fromSocket(connection, callback).finally(() => pool.release(connection));
    },
  };
}

export async function kyselyCalls(em, dialect) {
  const pool = await em.getConnection('write').getNativeClient();
  const unjoined = em.getKysely().getExecutor().withPlugins([]);
  return {
    bypass: (sql) => unjoined.executeQuery({ sql, parameters: [] }),
    stream: (sql) => Readable.from(em.getConnection().stream(sql)),
    async onSocket(callback) {
      const pooled = await (dialect === 'postgres' ? pool.connect() : pool.promise().getConnection());
      await fromSocket(dialect === 'postgres' ? pooled : pooled.connection, callback).finally(() => pooled.release());
    },
  };
}

const fromSocket = (connection, callback) =>
  new Promise((done) => connection.query('SELECT 1', () => done(callback())));

/** MikroORM as the conformance suite drives it. */
export async function openMikroOrm({ prepare = false, ...settings }: any) {
  const orm: any = await MikroORM.init({ ...settingsOf(settings), ...quietKnex, entities: [Row] });
  const { em } = orm;
  const driverCalls = isVersion7 ? await kyselyCalls(em, settings.dialect) : knexCalls(em);
  return {
    adapter: new MikroOrmTransactionAdapter(orm, { prepare }),
    query: (sql) => em.execute(sql),
    insert: (name) => em.insert(Row, { name, amount: 0 }),
    queryOnHandle: (handle, sql) => handle.execute(sql),
    transaction: (work) => em.transactional((inner) => work((sql) => inner.execute(sql))),
    async begin() {
      const fork = em.fork();
      await fork.begin();
      return { query: (sql) => fork.execute(sql), commit: () => fork.commit(), rollback: () => fork.rollback() };
    },
    secondAdapter: () => new MikroOrmTransactionAdapter(orm, { prepare }),
    ...driverCalls,
    saveWithHook(name, hook) {
      const fork = em.fork({ freshEventManager: true });
      fork.getEventManager().registerSubscriber({ afterCreate: hook });
      fork.create(Row, { name, amount: 0 });
      return fork.flush();
    },
    close: () => orm.close(),
  };
}
