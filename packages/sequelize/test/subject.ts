import { SequelizeTransactionAdapter } from '@oncommit/sequelize';
import { queryWithCallback } from '@test/support/sockets';
import { sqlite3 } from '@test/support/sqlite3';
import { DataTypes, Sequelize } from 'sequelize';

/** Sequelize as the conformance suite drives it. */
export function openSequelize({ dialect, url, poolSize = 4, prepare = false }, options: any = {}) {
  const common = { logging: false, pool: { max: poolSize }, ...options };
  const sequelize =
    dialect === 'sqlite'
      ? new Sequelize({ dialect, storage: url, dialectModule: sqlite3, ...common })
      : new Sequelize(url.replace(/^\w+/, options.dialect ?? dialect), common);
  const Row = sequelize.define(
    'conformance_rows',
    { name: { type: DataTypes.STRING, primaryKey: true }, amount: DataTypes.INTEGER },
    { timestamps: false },
  );
  const manager = sequelize.connectionManager;
  const queryOnHandle = (transaction, sql) =>
    sequelize.query(sql, { transaction, type: /^\s*(SELECT|SHOW)/i.test(sql) ? 'SELECT' : 'RAW' } as any);
  return {
    Row,
    adapter: new SequelizeTransactionAdapter(sequelize, { prepare }),
    query: (sql) => queryOnHandle(undefined, sql),
    insert: (name) => Row.create({ name, amount: 0 }),
    queryOnHandle,
    transaction: (work) => sequelize.transaction((transaction) => work((sql) => queryOnHandle(transaction, sql))),
    async begin() {
      const transaction = await sequelize.transaction();
      return {
        query: (sql) => queryOnHandle(transaction, sql),
        commit: () => transaction.commit(),
        rollback: () => transaction.rollback(),
      };
    },
    secondAdapter: () => new SequelizeTransactionAdapter(sequelize, { prepare }),
    async bypass(sql) {
      const connection = await manager.getConnection({ type: 'write' });
      await sequelize
        .query(sql, { transaction: { connection } as any })
        .finally(() => manager.releaseConnection(connection));
    },
    async onSocket(callback) {
      const connection = await manager.getConnection({ type: 'write' });
      await queryWithCallback(connection, callback).finally(() => manager.releaseConnection(connection));
    },
    async saveWithHook(name, hook) {
      Row.addHook('afterCreate', 'hook', (row: any) => (row.name === name ? hook() : undefined));
      await Row.findOrCreate({ where: { name }, defaults: { amount: 0 } }).finally(() =>
        Row.removeHook('afterCreate', 'hook'),
      );
    },
    close: () => sequelize.close(),
  };
}
