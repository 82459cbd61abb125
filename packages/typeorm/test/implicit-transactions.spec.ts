import { TransactionalEventPublisher } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture } from '@test/support/orm-fixture';
import { latch } from '@test/support/waiting';
import { AfterInsert, Column, DeleteDateColumn, Entity, PrimaryColumn } from 'typeorm';
import { openTypeOrm } from './subject';

let onInsert: (() => unknown) | undefined;

@Entity('orders')
class Order {
  @PrimaryColumn({ type: 'varchar' }) id: string;
  @Column({ type: 'varchar', nullable: true }) data: string;
  @DeleteDateColumn() deletedAt: Date;
  @AfterInsert() inserted() {
    return onInsert?.();
  }
}

describeEachDialect("TypeORM's implicit transactions", (dialect) => {
  const fixture = ormFixture(dialect);
  const order = (id) => Object.assign(new Order(), { id });
  const rows = () => fixture.database.query('SELECT * FROM orders');
  let app, orders, outbox, publish, delivered;

  beforeEach(async () => {
    app = fixture.start(await openTypeOrm(fixture.settings(), {}, { entities: [Order], synchronize: true }));
    orders = app.client.getRepository(Order);
    await orders.clear();
    outbox = new Outbox(app.manager, { relay: false });
    delivered = [];
    await outbox.listen('changed', { id: 'index' }, (payload) => delivered.push(payload));
    publish = (payload) => new TransactionalEventPublisher(app.manager).publish('changed', payload);
  });
  afterEach(() => (onInsert = undefined));

  /** Makes `call` twice with a hook that publishes. The first time, the hook then throws. */
  async function expectEventToEndWithCall(setHook, call) {
    const before = await rows();
    setHook(() => publish('undone').then(() => Promise.reject(new Error('veto'))));
    await expect(call()).rejects.toThrow('veto');
    expect(await rows()).toEqual(before);
    setHook(() => publish('kept'));
    await call();
    expect(await rows()).not.toEqual(before);
    await outbox.drain().finally(() => outbox.stop());
    expect(delivered).toEqual(['kept']);
  }

  it.each([
    ['save', 'afterInsert', 'new'],
    ['remove', 'afterRemove', 'live'],
    ['softRemove', 'afterSoftRemove', 'live'],
    ['recover', 'afterRecover', 'deleted'],
  ])("keeps a subscriber's event only if the bare %s() is stored", async (method, hook, id) => {
    await orders.insert([{ id: 'live' }, { id: 'deleted', deletedAt: new Date() }]);
    const subscribe = (run) => app.client.subscribers.splice(0, 1, { [hook]: run });
    await expectEventToEndWithCall(subscribe, () => orders[method](order(id)));
  });

  it("keeps an entity listener's event only if the bare save() is stored", () =>
    expectEventToEndWithCall(
      (run) => (onInsert = run),
      () => orders.save(order('new')),
    ));

  it("shows subscribers each parallel save()'s own data, through every kind of manager", async () => {
    const seen: Record<string, unknown> = {};
    let bothInside, inside;
    app.client.subscribers.push({
      async afterInsert({ entity, queryRunner }) {
        if (++inside === 2) bothInside.open();
        await bothInside.opened;
        seen[entity.id] = queryRunner.data.by;
      },
    });
    const saveBoth = (manager, name) => {
      [bothInside, inside] = [latch(), 0];
      return Promise.all([1, 2].map((by) => manager.save(Order, order(`${name} ${by}`), { data: { by } })));
    };
    await app.run(() => saveBoth(app.client.manager, 'injected'));
    await app.client.transaction((manager) => saveBoth(manager, 'handle'));
    // The field of this entity is no option.
    await app.run(() => orders.save({ id: 'plain', data: 'text' }));
    expect(seen).toEqual({ 'injected 1': 1, 'injected 2': 2, 'handle 1': 1, 'handle 2': 2, plain: undefined });
    await outbox.stop();
  });
});
