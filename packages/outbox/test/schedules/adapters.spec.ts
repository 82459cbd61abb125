import { TransactionManager } from '@oncommit/core';
import { Outbox, outboxSchemaSql } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import * as orms from '@test/support/orms';
import { useBed } from '../bed';

const YEARLY = { id: "o'Brien ✓", cron: '0 0 1 1 *', timeZone: 'Europe/Berlin', event: 'report', overlap: 'skip' };

describeEachDialect('a schedule', (dialect) => {
  let db;
  beforeAll(async () => void (db = await createDatabase(dialect)));
  afterAll(() => db.drop());

  it.each(Object.keys(orms))('is made, replaced, run and ended under %s', async (name) => {
    const orm = await orms[name](db);
    const manager = new TransactionManager({ adapters: orm.adapter });
    const outbox = new Outbox(manager, { relay: false });
    const got = [];
    try {
      await outbox.listen('report', { id: 'reports' }, (payload) => void got.push(payload));
      await outbox.schedule({ ...YEARLY, payload: 'first' });
      await manager.run(() => outbox.schedule({ ...YEARLY, payload: '"2nd" 🐛' }));
      const [{ nextTickAt }] = await outbox.schedules();
      await engineOf(outbox).advanceTime(nextTickAt.getTime() - Date.now() + 10);
      await outbox.drain();
      expect(got).toEqual(['"2nd" 🐛']);
      expect(await outbox.schedules()).toMatchObject([{ ...YEARLY, lastTickAt: nextTickAt }]);
      expect(await outbox.unschedule(YEARLY.id)).toBe(true);
      expect(await outbox.find()).toEqual([]);
    } finally {
      await outbox.stop();
      await orm.close();
    }
  });
});

describeEachDialect('an application without schedules', (dialect) => {
  const bed = useBed(dialect);

  it('runs on tables from before them, and is refused one until they are migrated', async () => {
    const migrate = async (options) => {
      for (const sql of outboxSchemaSql(dialect, { tablePrefix: 'old_', ...options })) await bed.database.query(sql);
    };
    await migrate({ to: 1 });
    const app = await bed.open({ tablePrefix: 'old_', migrate: false, relay: true });
    const got = await app.collect('report');
    await app.publish('report', 1);
    await app.outbox.pause('collector');
    await app.outbox.resume('collector');
    await app.outbox.drain();
    expect([got, await app.outbox.schedules(), await app.outbox.unschedule('a')]).toEqual([[1], [], false]);
    expect((await app.outbox.stats()).listeners.map(({ id }) => id)).toEqual(['collector']);
    await expect(app.outbox.schedule(YEARLY)).rejects.toMatchObject({
      code: 'OUTBOX_SCHEMA',
      message: expect.stringContaining('oncommit migrate'),
    });

    await migrate({ from: 1 });
    await app.outbox.schedule(YEARLY);
    expect(await app.outbox.schedules()).toMatchObject([{ ...YEARLY, attended: true }]);
  });
});
