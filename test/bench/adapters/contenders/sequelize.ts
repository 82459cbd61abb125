export const dialects = ['postgres', 'mysql'];
export const peers = ['own'];

export async function open({ url, poolSize }) {
  const { DataTypes, Sequelize } = require('sequelize');
  const client = new Sequelize(url, { logging: false, pool: { max: poolSize } });
  const Row = client.define('row', { text: DataTypes.STRING }, { tableName: 'bench_rows', timestamps: false });
  return {
    client,
    adapter: (options) => new (require('@oncommit/sequelize').SequelizeTransactionAdapter)(client, options),
    insert: (db, text) => Row.create({ text }, db === client ? undefined : { transaction: db }),
    transaction: (work) => client.transaction(work),
    close: () => client.close(),
  };
}
