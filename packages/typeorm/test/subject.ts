import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { queryWithCallback } from '@test/support/sockets';
import { DataSource, EntitySchema } from 'typeorm';

const Row = new EntitySchema<any>({
  name: 'conformance_rows',
  columns: { name: { type: String, primary: true }, amount: { type: Number } },
});

/** TypeORM as the conformance suite drives it. */
export async function openTypeOrm(
  { dialect, url, poolSize, prepare = false },
  adapterOptions: any = { prepare },
  extra = {},
) {
  const location = dialect === 'sqlite' ? { type: 'better-sqlite3', database: url } : { type: dialect, url, poolSize };
  const dataSource = await new DataSource({ ...location, entities: [Row], ...extra } as any).initialize();
  const rows = dataSource.getRepository(Row);
  return {
    adapter: new TypeOrmTransactionAdapter(dataSource, adapterOptions),
    query: (sql) => dataSource.query(sql),
    insert: (name) => rows.insert({ name, amount: 0 }),
    queryOnHandle: (runner, sql) => runner.manager.query(sql),
    transaction: (work) => dataSource.transaction((manager) => work((sql) => manager.query(sql))),
    async begin() {
      const runner = dataSource.createQueryRunner();
      await runner.connect();
      await runner.startTransaction();
      return {
        query: (sql) => runner.query(sql),
        commit: () => runner.commitTransaction().finally(() => runner.release()),
        rollback: () => runner.rollbackTransaction().finally(() => runner.release()),
      };
    },
    secondAdapter: () => new TypeOrmTransactionAdapter(dataSource, adapterOptions),
    async bypass(sql) {
      const runner = DataSource.prototype.createQueryRunner.call(dataSource);
      await runner.query(sql).finally(() => runner.release());
    },
    async stream(sql) {
      const runner = dataSource.createQueryRunner();
      return (await runner.stream(sql)).once('close', () => void runner.release());
    },
    async onSocket(callback) {
      const runner = dataSource.createQueryRunner();
      await queryWithCallback(await runner.connect(), callback).finally(() => runner.release());
    },
    async saveWithHook(name, afterInsert) {
      const subscriber = { afterInsert: ({ entity }) => (entity.name === name ? afterInsert() : undefined) };
      dataSource.subscribers.push(subscriber);
      await rows.save({ name, amount: 0 }).finally(() => dataSource.subscribers.pop());
    },
    close: () => dataSource.destroy(),
  };
}
