export const dialects = ['postgres', 'mysql'];
export const peers = ['own', 'nestjs-cls'];

const openers = {
  postgres(url, poolSize) {
    const { pgTable, varchar } = require('drizzle-orm/pg-core');
    const pool = new (require('pg').Pool)({ connectionString: url, max: poolSize });
    return [require('drizzle-orm/node-postgres').drizzle(pool), pgTable('bench_rows', { text: varchar() })];
  },
  mysql(url, poolSize) {
    const { mysqlTable, text } = require('drizzle-orm/mysql-core');
    const pool = require('mysql2/promise').createPool({ uri: url, connectionLimit: poolSize });
    return [require('drizzle-orm/mysql2').drizzle(pool), mysqlTable('bench_rows', { text: text() })];
  },
};

export async function open({ dialect, url, poolSize }) {
  const [client, rows] = openers[dialect](url, poolSize);
  return {
    client,
    adapter: (options) => new (require('@oncommit/drizzle').DrizzleTransactionAdapter)(client, options),
    clsAdapter(drizzleInstanceToken) {
      const { TransactionalAdapterDrizzleOrm } = require('@nestjs-cls/transactional-adapter-drizzle-orm');
      return new TransactionalAdapterDrizzleOrm({ drizzleInstanceToken });
    },
    insert: (db, text) => db.insert(rows).values({ text }),
    transaction: (work) => client.transaction(work),
    close: () => client.$client.end(),
  };
}
