import { deadLetterOf, outboxSchemaSql } from '@oncommit/outbox';
import { describeEachDialect } from '@test/support/databases';
import { fail, useBed } from './bed';

describeEachDialect('adopting', (dialect) => {
  const bed = useBed(dialect);
  const versionOf = async (prefix) =>
    (await bed.database.query(`SELECT version FROM ${prefix}versions WHERE component = 'outbox'`))[0].version;

  it.each([
    ['limit', 'e', { limit: { by: 'id' } }],
    ['debounce', 'e', { key: 'id', debounce: '1s' }],
    ['dead-letter event', deadLetterOf('other'), {}],
  ])('a %s is refused while the first release holds a lease, and then shuts it out', async (what, event, options) => {
    const tablePrefix = `${what.slice(0, 4)}_`;
    const app = await bed.open({ tablePrefix });
    await bed.database.query(`INSERT INTO ${tablePrefix}relays VALUES ('first', '{}', 0, 0, 9000000000000)`);
    await expect(app.collect(event, options)).rejects.toMatchObject({
      code: 'OUTBOX_SCHEMA',
      message: expect.stringMatching(`The ${what} of.*still holds a lease.*second deploy`),
    });
    expect([await versionOf(tablePrefix), (await app.outbox.stats()).listeners]).toEqual([1, []]);

    await bed.database.query(`DELETE FROM ${tablePrefix}relays`);
    await app.collect(event, options);
    expect(await versionOf(tablePrefix)).toBe(3);
  });

  it("a limit needs its tables, and is refused on the first release's until they are migrated", async () => {
    const tablePrefix = 'old_';
    const migrate = async (range) => {
      for (const statement of outboxSchemaSql(dialect, { tablePrefix, ...range })) await bed.database.query(statement);
    };
    await migrate({ to: 1 });
    const app = await bed.open({ tablePrefix, migrate: false });
    const limit = { concurrency: 1, by: 'id' };
    await expect(app.collect('e', { limit })).rejects.toThrow(/The limit of.*needs tables.*oncommit migrate/);
    const debounced = await app.collect('e', { id: 'debounced', key: 'id', debounce: '1m' });
    await app.publish('e', { id: 1 });
    await app.advance('1m');

    await migrate({ from: 1 });
    const limited = await app.collect('e', { limit });
    await app.publish('e', { id: 2 });
    await app.outbox.drain();
    expect([debounced, limited]).toEqual([[{ id: 1 }], [{ id: 2 }]]);
  });

  it("none of them leaves a listener's statements as they were", async () => {
    const app = await bed.open({ tablePrefix: 'plain_', retry: { maxAttempts: 1 } });
    await app.outbox.listen('e', { id: 'l', key: 'id' }, ({ id }) => id === 2 && fail());
    const spies = [jest.spyOn(app.engine.sql, 'query'), jest.spyOn(app.engine.sql, 'post')];
    await app.publishAll('e', [{ id: 1 }, { id: 2 }]);
    await app.outbox.drain();
    expect(await app.outbox.stats()).not.toHaveProperty('limited');
    const statements = JSON.stringify(spies.flatMap((spy) => spy.mock.calls.map(([statement]) => statement)));
    expect(statements).toMatch(/plain_deliveries/);
    expect(statements).not.toMatch(/limit_|group_key|held_groups|merged_id/);
    expect(await versionOf('plain_')).toBe(1);
  });
});
