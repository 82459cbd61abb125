import { OutboxHealthIndicator } from '@oncommit/console/terminus';
import { engineOf } from '@oncommit/outbox/internal';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { DataSource } from 'typeorm';
import { startApp } from './app';
import { ok, oncommit } from './command';

describeEachDialect(
  'a backlog that waits for a limit',
  (dialect) => {
    let database, dataSource, t;
    beforeAll(async () => {
      database = await createDatabase(dialect);
      dataSource = await new DataSource(database.typeOrm).initialize();
      const module = { providers: [OutboxHealthIndicator] };
      t = await startApp({ adapter: new TypeOrmTransactionAdapter(dataSource), outbox: { relay: {} }, module });
      await t.outbox.listen('sms', { id: 'sms', limit: { rate: { max: 1, per: '1d' } } }, () => {});
      for (const n of [1, 2, 3]) await t.publish('sms', n);
      await engineOf(t.outbox).advanceTime('1h');
      await t.outbox.drain();
    });
    afterAll(async () => {
      await t?.close();
      await dataSource?.destroy();
      await database.drop();
    });

    it('is healthy', async () => {
      const { outbox } = await t.app.get(OutboxHealthIndicator).isHealthy('outbox');
      expect(outbox).toMatchObject({ status: 'up', backlog: 0, lag: 0 });
    });

    it('shows as limited to the command', async () => {
      const env = { DATABASE_URL: database.url };
      const table = /DELAYED +LIMITED +RUNNING[^]*sms +active +2 +0 +2 +0[^]*No trouble/;
      expect(await oncommit('status --check --max-lag 1ms', { env })).toEqual(ok(table));
      const [{ id }] = await t.outbox.find();
      expect(await oncommit(`show ${id}`, { env })).toEqual(ok(/sms has reached its limit/));
    });
  },
  ['postgres'],
);
