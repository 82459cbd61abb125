export const dialects = ['postgres', 'mysql'];
export const peers = ['own', 'nestjs-cls'];

export async function open({ dialect, url, poolSize }) {
  const driver = dialect === 'postgres' ? 'pg' : 'mysql2';
  const client = require('knex')({ client: driver, connection: url, pool: { max: poolSize } });
  return {
    client,
    adapter: (options) => new (require('@oncommit/knex').KnexTransactionAdapter)(client, options),
    insert: (db, text) => db('bench_rows').insert({ text }),
    transaction: (work) => client.transaction(work),
    close: () => client.destroy(),
  };
}
