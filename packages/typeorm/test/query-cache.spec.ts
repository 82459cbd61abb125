import { describeEachDialect } from '@test/support/databases';
import { useApp } from './app';

describeEachDialect("TypeORM's query cache", (dialect) => {
  const t = useApp(dialect, { dataSource: { cache: { tableName: 'cached', duration: 600_000 } } });
  const read = async () => (await t.notes.find({ cache: true })).map(({ text }) => text);
  const entries = async () => (await t.database.query('SELECT 1 FROM cached')).length;
  beforeEach(() => t.database.query('DELETE FROM cached'));

  it('is filled once by a read-only transaction, when it has committed, and read by the next', async () => {
    await t.notes.insert({ text: 'old' });
    const twice = async () => [await read(), await read(), await entries()];
    expect(await t.run({ readOnly: true }, twice)).toEqual([['old'], ['old'], 0]);
    await t.notes.insert({ text: 'new' });
    expect(await t.run({ readOnly: true }, twice)).toEqual([['old'], ['old'], 1]);
  });

  it('keeps nothing of a transaction that rolls back', async () => {
    await t.rollBack(async () => (await t.notes.insert({ text: 'undone' }), read()));
    expect([await entries(), await read()]).toEqual([0, []]);
  });
});
