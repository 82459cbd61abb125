export const dialects = ['postgres'];
export const peers = ['own'];

export async function open({ dialect, url, poolSize }) {
  const { DataSource, EntitySchema } = require('typeorm');
  const Row = new EntitySchema({
    name: 'bench_rows',
    columns: { id: { type: Number, primary: true, generated: true }, text: { type: String } },
  });
  const client = await new DataSource({ type: dialect, url, poolSize, entities: [Row] }).initialize();
  return {
    client,
    adapter: (options) => new (require('@oncommit/typeorm').TypeOrmTransactionAdapter)(client, options),
    insert: (db, text) => (db.manager ?? db).insert(Row, { text }),
    transaction: (work) => client.transaction(work),
    close: () => client.destroy(),
  };
}
