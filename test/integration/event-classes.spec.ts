import { Injectable } from '@nestjs/common';
import { CqrsModule, EventBus } from '@nestjs/cqrs';
import { Test } from '@nestjs/testing';
import { BrokersModule } from '@oncommit/brokers';
import { MemoryTransport } from '@oncommit/brokers/testing';
import {
  defineEvent,
  DomainEvent,
  TransactionalEvent,
  TransactionalEventListener,
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionManager,
} from '@oncommit/core';
import { TransactionalCqrsModule } from '@oncommit/cqrs';
import { defineDurableFunction, DurableFunction, DurableModule, DurableRuns } from '@oncommit/durable';
import { DurableEventListener, Outbox, OutboxModule } from '@oncommit/outbox';
import { TransactionalTester, TransactionalTestingModule } from '@oncommit/testing';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import {
  createMachine,
  defineWorkflow,
  memoryStore,
  trigger,
  Workflow,
  WorkflowEngine,
  WorkflowModule,
} from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { until } from '@test/support/waiting';
import { DataSource } from 'typeorm';
import { z } from 'zod';

/** Its `name` field, and the class's own name, must never be taken for the event's. */
@DomainEvent('subscription.upgraded')
class Upgraded {
  constructor(
    readonly id: string,
    readonly name = 'Gold',
    readonly at = new Date(0),
  ) {}

  describe() {
    return `${this.id} ${this.name} ${this.at.getTime()}`;
  }
}

let seen: string[];
const apps: any[] = [];
beforeEach(() => void (seen = []));
const closeApps = () => Promise.all(apps.splice(0).map((app) => app.close()));
afterEach(closeApps);

async function start(providers, imports: any[] = [], transactions = TransactionalTestingModule.register()) {
  const all = [transactions, OutboxModule.register({ relay: false }), ...imports];
  const app = await Test.createTestingModule({ imports: all, providers }).compile();
  app.useLogger(false);
  apps.push(app);
  await app.init();
  const publish = (...args: any[]) => (app.get(TransactionalEventPublisher) as any).publish(...args);
  return Object.assign(app, { publish, drain: () => app.get(Outbox).drain() });
}

@Injectable()
class Listeners {
  @TransactionalEventListener(Upgraded, { condition: (event) => event.describe() !== '' })
  local(event: Upgraded) {
    seen.push(`local ${event.describe()}`);
  }

  @DurableEventListener(Upgraded, { id: 'mail', key: 'id' })
  durable(event: Upgraded, { name, key }) {
    seen.push(`${name} ${key}: ${event.describe()}`);
  }

  @TransactionalEvent(Upgraded)
  async upgrade() {
    return new Upgraded('7');
  }
}
const HEARD = ['local 7 Gold 0', 'subscription.upgraded 7: 7 Gold 0'];
const FIELDS = { id: '7', name: 'Gold', at: new Date(0) };

describe('an event that is a class', () => {
  it.each([
    ['an instance', (app) => app.publish(new Upgraded('7'))],
    ["a subclass's instance", (app) => app.publish(new (class extends Upgraded {})('7'))],
    ['the class and its fields', (app) => app.publish(Upgraded, FIELDS)],
    ['its name', (app) => app.publish('subscription.upgraded', FIELDS)],
    ["a method's result", (app) => app.get(Listeners).upgrade()],
  ])('reaches listeners and the tester as an instance, when published as %s', async (_, publish) => {
    const app = await start([Listeners]);
    await publish(app);
    await app.drain();
    expect(seen).toEqual(HEARD);
    expect(app.get(TransactionalTester).assertPublished(Upgraded, { id: '7' })).toBeInstanceOf(Upgraded);
  });

  it('is published by a schedule', async () => {
    const app = await start([Listeners]);
    await app.get(Outbox).schedule({ id: 'daily', cron: '0 0 * * *', event: Upgraded, payload: new Upgraded('7') });
    await app.get(TransactionalTester).advanceTime('24h');
    expect(seen).toEqual([HEARD[1]]);
  });

  it('takes the options of publish after the instance', async () => {
    const app = await start([Listeners]);
    await app.publish(new Upgraded('7'), { id: 'once' });
    expect(await app.publish(new Upgraded('7'), { id: 'once' })).toEqual({ id: 'once', duplicate: true });
    await expect(app.publish(new Upgraded('7'), {}, {})).rejects.toThrow(TypeError);
  });

  it('passes its schema, and stays the very object unless the schema changed it', async () => {
    @DomainEvent('paid', { schema: z.strictObject({ iban: z.string().trim().min(2) }) })
    class Paid {
      constructor(readonly iban: string) {}
    }
    const app = await start([]);
    const published = new Paid('DE1');
    await app.publish(published);
    await app.publish(new Paid(' DE2 '));
    await expect(app.publish(new Paid(''))).rejects.toMatchObject({ event: 'paid', issues: [{ path: 'iban' }] });
    const [same, changed] = app.get(TransactionalTester).events('paid');
    expect(same.payload).toBe(published);
    expect(changed.payload).toStrictEqual(new Paid('DE2'));
  });

  it('upcasts what an older version stored, and checks again only what the schema left unchanged', async () => {
    let least = 0;
    const schema = ({ amount }) => {
      if (amount < least) throw new Error('Too little');
      return amount === 1 ? { amount: 100 } : undefined;
    };
    @DomainEvent('due', { schema, version: 2, upcast: { 1: ({ cents }) => ({ amount: cents }) } })
    class Due {
      constructor(readonly amount: number) {}
    }
    const app = await start([]);
    const got: unknown[] = [];
    await app.get(Outbox).listen(Due, { id: 'dun', concurrency: 1 }, (due) => void got.push(due));
    await app.publish(defineEvent('due'), { cents: 500 });
    for (const amount of [1, 2]) await app.publish(new Due(amount));
    least = 200;
    await app.drain();
    expect(got).toStrictEqual([new Due(500), new Due(100)]);
    expect(await app.get(Outbox).find()).toMatchObject([{ status: 'dead', payload: { amount: 2 } }]);
  });

  it('drives a workflow by a trigger, by send, and after being deferred', async () => {
    const flow = defineWorkflow({
      name: 'plan',
      initial: 'new',
      states: { new: { defer: Upgraded }, open: {} },
      transitions: [
        { from: 'new', on: 'open', to: 'open' },
        { from: 'open', on: Upgraded, action: ({ event, payload }) => seen.push(`${event} ${payload.describe()}`) },
      ],
    });
    const triggers = [trigger(Upgraded, 'id'), trigger('gift', 'id', { send: Upgraded })];
    @Workflow(flow, { store: memoryStore({ entities: [{ id: '7', state: 'new' }] }), triggers })
    class Plans {}
    const app = await start([Plans], [WorkflowModule.register()]);
    const engine = app.get(WorkflowEngine);

    await app.publish(new Upgraded('7', 'deferred'));
    await app.drain();
    await engine.send(flow, '7', 'open');
    await app.publish('gift', { ...FIELDS, name: 'gift' });
    await app.drain();
    await engine.send(flow, '7', Upgraded, new Upgraded('7', 'sent'));
    await createMachine(flow, { state: 'open' }).send('subscription.upgraded', { ...FIELDS, name: 'machine' });
    expect(seen).toEqual(['deferred', 'gift', 'sent', 'machine'].map((name) => `subscription.upgraded 7 ${name} 0`));
    await expect(engine.send(flow, '7', new Upgraded('7') as any)).rejects.toThrow('Pass the class');
  });

  it('starts a durable function, and signals it directly and by a trigger', async () => {
    @DomainEvent('signed-up')
    class SignedUp {
      constructor(readonly id: string) {}
    }
    const Onboard = defineDurableFunction('onboard');
    @Injectable()
    class Onboarding {
      @DurableFunction(Onboard, { start: [trigger(SignedUp, 'id')], signals: [trigger(Upgraded, 'id')] })
      async onboard(_, run) {
        const answers = [await run.waitFor('first', Upgraded), await run.waitFor('second', [SignedUp, Upgraded])];
        return answers.map((answer) => answer.is(Upgraded) && answer.payload.describe());
      }
    }
    const app = await start([Onboarding], [DurableModule.register()]);
    await app.publish(new SignedUp('7'));
    await app.publish(new Upgraded('7', 'triggered'));
    await app.drain();
    await app.get(DurableRuns).signal(Onboard, '7', Upgraded, new Upgraded('7', 'sent'));
    await app.drain();
    expect(await app.get(DurableRuns).result(Onboard, '7')).toEqual(['7 triggered 0', '7 sent 0']);
  });

  it('crosses a broker', async () => {
    const transport = new MemoryTransport();
    const route = { id: 'plans', events: [Upgraded], topic: 'plans' };
    const sender = await start([], [BrokersModule.register({ source: 'a', transport, outbound: [route] })]);
    const receiver = await start([Listeners], [BrokersModule.register({ source: 'b', transport, inbound: [route] })]);
    await sender.publish(new Upgraded('7'));
    await sender.drain();
    await until(() => receiver.drain().then(() => expect(seen).toEqual(HEARD)));
    expect(JSON.parse(String(transport.sent[0].body))).toMatchObject({ type: 'subscription.upgraded' });
  });

  it('keeps a field called __proto__ a field', async () => {
    const app = await start([Listeners]);
    await app.publish(Upgraded, { ...JSON.parse('{"__proto__":{}}'), ...FIELDS });
    await app.drain();
    expect(seen).toEqual(HEARD);
  });

  it('says what is wrong with a class that is no event, or a payload that is no object', async () => {
    class Plain {}
    class Sub extends Upgraded {}
    const { publish } = await start([]);
    const advice = "is not an event. Put @DomainEvent('its.name') on the class.";
    await expect(publish(new Plain())).rejects.toThrow(`Plain ${advice}`);
    await expect(publish(Plain, {})).rejects.toThrow(`Plain ${advice}`);
    expect(() => TransactionalEventListener(Sub)).toThrow(`Sub ${advice}`);
    expect(() => trigger('a', 'id', { send: Plain })).toThrow(`Plain ${advice}`);
    await expect(publish(Upgraded, '7')).rejects.toMatchObject({ code: 'INVALID_PAYLOAD' });
  });

  it.each([
    [() => (DomainEvent as any)(Upgraded), 'needs a name'],
    [() => DomainEvent('a', { shema: z.any() } as any), 'shema'],
    [() => DomainEvent('a', { version: 0 }), 'whole number'],
    [() => DomainEvent('a')(Upgraded), 'twice'],
    [() => DomainEvent('a')(class Stamp extends Date {}), 'Stamp has a toJSON()'],
  ])('refuses a wrong use of the decorator (%#)', (decorate, message) => expect(decorate).toThrow(message));
});

describeEachDialect('a @DomainEvent on the EventBus of @nestjs/cqrs', (dialect) => {
  it('is stored by the commit that no one made wait for it, and by no other', async () => {
    const database = await createDatabase(dialect);
    const dataSource = await new DataSource(database.typeOrm as any).initialize();
    try {
      const transactions = TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource) });
      const app = await start([Listeners], [CqrsModule.forRoot(), TransactionalCqrsModule.register()], transactions);
      const upgrade = (id) =>
        app.get(TransactionManager).run(async () => {
          app.get(EventBus).publishAll([new Upgraded(id)]);
          if (id === 'declined') throw new Error('Declined');
        });
      await expect(upgrade('declined')).rejects.toThrow('Declined');
      await upgrade('7');
      expect(await app.get(Outbox).find()).toMatchObject([{ key: '7', payload: FIELDS }]);
      await app.drain();
      expect(seen).toEqual(HEARD);
    } finally {
      await closeApps();
      await dataSource.destroy().finally(database.drop);
    }
  });
});
