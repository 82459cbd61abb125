export const dialects = ['postgres', 'mysql'];
export const peers = ['own'];

export async function open({ dialect, url, poolSize }) {
  const { EntitySchema, MikroORM } = require(dialect === 'postgres' ? '@mikro-orm/postgresql' : '@mikro-orm/mysql');
  const Row = new EntitySchema({
    name: 'Row',
    tableName: 'bench_rows',
    properties: { id: { type: 'integer', primary: true }, text: { type: 'string' } },
  });
  const orm = await MikroORM.init({ clientUrl: url, pool: { max: poolSize }, entities: [Row] });
  return {
    client: orm.em,
    adapter: (options) => new (require('@oncommit/mikro-orm').MikroOrmTransactionAdapter)(orm, options),
    // Either kind of transaction flushes it before the commit.
    insert: async (em, text) => void em.create(Row, { text }),
    transaction: (work) => orm.em.transactional(work),
    close: () => orm.close(),
  };
}
