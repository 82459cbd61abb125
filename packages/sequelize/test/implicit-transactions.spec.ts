import { TransactionalEventPublisher } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture } from '@test/support/orm-fixture';
import { latch } from '@test/support/waiting';
import { DataTypes } from 'sequelize';
import { openSequelize } from './subject';

describeEachDialect("Sequelize's findOrCreate with hooks, outside a transaction", (dialect) => {
  const fixture = ormFixture(dialect);
  let app, outbox, publish, delivered;

  beforeEach(async () => {
    app = fixture.start(openSequelize(fixture.settings()));
    outbox = new Outbox(app.manager, { relay: false });
    delivered = [];
    await outbox.listen('added', { id: 'index' }, (name) => delivered.push(name));
    publish = ({ name }) => new TransactionalEventPublisher(app.manager).publish('added', name);
  });
  const drained = () => outbox.drain().then(() => outbox.stop().then(() => delivered));

  it("keeps a hook's event only if the row is stored, on a scope of a model that was defined late", async () => {
    const columns = { name: { type: DataTypes.STRING, primaryKey: true } };
    const Late = app.client.define('late', columns, { tableName: 'conformance_rows', timestamps: false }).unscoped();
    app.client.addHook('afterCreate', async (row) => {
      await publish(row);
      if (row.name === 'undone') throw new Error('veto');
    });
    await expect(Late.findOrCreate({ where: { name: 'undone' } })).rejects.toThrow('veto');
    await Late.findOrCreate({ where: { name: 'kept' } });
    expect([await fixture.stored(), await drained()]).toEqual([['kept'], ['kept']]);
  });

  if (dialect === 'sqlite') return;

  it('gives both callers of a race the row, and announces it once', async () => {
    const bothLooked = latch();
    let looked = 0;
    app.Row.addHook('beforeCreate', () => (++looked === 2 && bothLooked.open(), bothLooked.opened));
    app.Row.addHook('afterCreate', publish);
    const results = await Promise.all([1, 2].map(() => app.Row.findOrCreate({ where: { name: 'raced' } })));
    expect(results.map(([row, created]) => `${row.name} ${created}`).sort()).toEqual(['raced false', 'raced true']);
    expect(await drained()).toEqual(['raced']);
  });
});
