export const dialects = ['postgres', 'mysql'];
export const peers = ['own', 'nestjs-cls'];

export async function open({ dialect, url, poolSize }) {
  const { Kysely, MysqlDialect, PostgresDialect } = require('kysely');
  const client = new Kysely({
    dialect:
      dialect === 'postgres'
        ? new PostgresDialect({ pool: new (require('pg').Pool)({ connectionString: url, max: poolSize }) })
        : new MysqlDialect({ pool: require('mysql2').createPool({ uri: url, connectionLimit: poolSize }) }),
  });
  return {
    client,
    adapter: (options) => new (require('@oncommit/kysely').KyselyTransactionAdapter)(client, options),
    insert: (db, text) => db.insertInto('bench_rows').values({ text }).execute(),
    transaction: (work) => client.transaction().execute(work),
    close: () => client.destroy(),
  };
}
