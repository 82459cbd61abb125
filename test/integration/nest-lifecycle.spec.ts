import { setImmediate as nextTurn } from 'node:timers/promises';
import { Global, Inject, Injectable, Module, Scope } from '@nestjs/common';
import { LazyModuleLoader, REQUEST } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { BrokersModule } from '@oncommit/brokers';
import {
  MemoryTransactionAdapter,
  Transactional,
  TransactionalEvent,
  TransactionalEventListener,
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionContext,
  TransactionManager,
  TransactionSetupError,
} from '@oncommit/core';
import { DurableEventListener, Idempotent, Outbox, OutboxModule } from '@oncommit/outbox';
import { TransactionalTestingModule } from '@oncommit/testing';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { defineWorkflow, memoryStore, trigger, Workflow, WorkflowGuard, WorkflowModule } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { latch, until } from '@test/support/waiting';
import { DataSource } from 'typeorm';

let app;
let heard: string[];
beforeEach(() => void (heard = []));
const close = async () => {
  await app?.close().catch(() => {});
  app = undefined;
};
afterEach(close);

function moduleOf(metadata, global = false) {
  @Module(metadata)
  class Feature {}
  if (global) Global()(Feature);
  return Feature;
}

async function compile(providers, options: any = {}) {
  const { before = [], after = [], outbox = OutboxModule.register({ relay: false }), module } = options;
  const transactions = TransactionalModule.register({ adapters: new MemoryTransactionAdapter(), ...module });
  const imports = [...before, transactions, outbox, WorkflowModule.register(), ...after];
  return (app = await Test.createTestingModule({ imports, providers }).compile());
}
const start = async (providers, options?) => (await compile(providers, options)).init();
const publish = (id) => app.get(TransactionalEventPublisher).publish('placed', { id });
const load = (module) => app.get(LazyModuleLoader).load(() => module, { logger: false });
const delivered = () =>
  app
    .get(Outbox)
    .drain()
    .then(() => heard.toSorted());

@Injectable()
class Listeners {
  constructed = true;
  @TransactionalEventListener('placed') local({ id }) {
    heard.push(`local ${id}${this.constructed ? '' : ' on a blank object'}`);
  }
  @DurableEventListener('placed', { id: 'mail', key: 'id' }) durable({ id }) {
    heard.push(`durable ${id}`);
  }
}

const flow = defineWorkflow({
  name: 'order',
  initial: 'new',
  states: { new: {}, open: {} },
  transitions: [{ from: 'new', on: 'placed', to: 'open', action: ({ entity }) => heard.push(`step ${entity.id}`) }],
});
function orderWorkflow() {
  @Workflow(flow, {
    store: memoryStore({ entities: [{ id: 'a', state: 'new' }] }),
    triggers: [trigger('placed', 'id')],
  })
  class Orders {}
  return Orders;
}

class Service {
  @Transactional() async transactional() {
    return TransactionContext.getStore() !== undefined;
  }
  @TransactionalEvent('placed') async publishing() {
    return { id: 'a' };
  }
  @Idempotent({ key: () => 'key' }) async idempotent() {
    return heard.push('ran');
  }
}

const FACTORIES: [string, (make: () => object) => object][] = [
  ['a singleton factory', (make) => ({ useFactory: make })],
  ['a request-scoped factory', (make) => ({ useFactory: make, scope: Scope.REQUEST })],
  ['a factory that needs the request', (make) => ({ useFactory: async () => make(), inject: [REQUEST] })],
  ['a transient factory', (make) => ({ useFactory: make, scope: Scope.TRANSIENT })],
];

describe.each(['at start-up', 'in a lazy module'])('a provider %s', (when) => {
  const provide = async (providers) =>
    when === 'at start-up' ? start(providers) : start([]).then(() => load(moduleOf({ providers })));

  it.each(FACTORIES)('has working decorators when it comes from %s', async (_, factory) => {
    const module = await provide([Listeners, { provide: 'service', ...factory(() => new Service()) }]);
    const service = await module.resolve('service');
    expect(await service.transactional()).toBe(true);
    await service.publishing();
    expect([await service.idempotent(), await service.idempotent()]).toEqual([2, 2]);
    expect(await delivered()).toEqual(['durable a', 'local a', 'ran']);
  });

  it.each(FACTORIES)('has its listeners and triggers called when it comes from %s', async (_, factory) => {
    await provide([Listeners, orderWorkflow()].map((type) => ({ provide: type, ...factory(() => new type()) })));
    await publish('a');
    expect(await delivered()).toEqual(['durable a', 'local a', 'step a']);
  });

  it('is heard once when other providers hand it out too', async () => {
    const again = { provide: 'again', inject: [Listeners], useFactory: (listeners) => listeners };
    await provide([again, Listeners, { ...again, provide: 'scoped', scope: Scope.REQUEST }]).then((module) =>
      module.resolve('scoped'),
    );
    await publish('a');
    expect(await delivered()).toEqual(['durable a', 'local a']);
  });

  it('is refused by name when a scoped factory hides its listeners behind a token', async () => {
    const module = await provide([{ provide: 'hidden', scope: Scope.REQUEST, useFactory: () => new Listeners() }]);
    await expect(module.resolve('hidden')).rejects.toThrow(/Listeners has listeners.* hidden.*provide: Listeners/);
  });

  /** A factory that publishes, and which the listeners' providers wait for. */
  const seeder = (seed = (events, _manager) => events.publish('placed', { id: 'a' })) => ({
    provide: 'seed',
    inject: [TransactionalEventPublisher, TransactionManager],
    useFactory: async (events, manager) => (await seed(events, manager), {}),
  });
  const afterSeed = (type, provide = type) => ({ provide, inject: ['seed'], useFactory: () => new type() });

  it('gets an event that a factory published before it was made, whatever its token', async () => {
    await provide([seeder(), afterSeed(Listeners, 'listeners'), afterSeed(orderWorkflow(), 'orders')]);
    expect(await delivered()).toEqual(['durable a', 'local a', 'step a']);
  });

  it('gets such an event once, and only after its constructor has run', async () => {
    @Injectable()
    class Late extends Listeners {
      constructor(@Inject('seed') _seed) {
        super();
      }
    }
    await provide([seeder(), Late]);
    expect(await delivered()).toEqual(['durable a', 'local a']);
  });

  it.each([{}, { scope: Scope.REQUEST }])(
    'gets it although it is request-scoped and needs that factory: %j',
    async (options) => {
      @Injectable(options)
      class PerRequest {
        constructor(
          @Inject('seed') _seed,
          @Inject(REQUEST) readonly request,
        ) {}
        @TransactionalEventListener('placed') local() {
          heard.push(this.request.id);
        }
      }
      await provide([seeder(), PerRequest]);
      await publish('b');
      expect(heard).toEqual(['a', 'b']);
    },
  );

  it('learns how an early event ended, and hears no duplicate', async () => {
    class Outcomes extends Listeners {
      @TransactionalEventListener('placed', { phase: 'AFTER_ROLLBACK' }) undone({ id }) {
        heard.push(`undone ${id}`);
      }
    }
    const seed = async (events, manager) => {
      await manager.run(() => events.publish('placed', { id: 'a' }).then(() => Promise.reject())).catch(() => {});
      for (const id of ['b', 'c']) await events.publish('placed', { id }, { id: 'once' });
    };
    await provide([seeder(seed), afterSeed(Outcomes)]);
    expect(await delivered()).toEqual(['durable b', 'local b', 'undone a']);
  });

  it.each(['its class', 'a name'])('is named when it is too late to run BEFORE_COMMIT, provided by %s', async (by) => {
    class Veto {
      @TransactionalEventListener('placed', { phase: 'BEFORE_COMMIT' }) check() {}
    }
    const providing = provide([seeder(), afterSeed(Veto, by === 'a name' ? 'veto' : Veto)]);
    await expect(providing).rejects.toThrow(/"placed" was published before .* Veto.check/);
  });
});

describe('an event during start-up', () => {
  const seeder = { provide: 'seed', inject: [TransactionalEventPublisher] };

  it("reaches workflows and broker routes from a global module's onModuleInit", async () => {
    const transport = { send: async (message) => void heard.push(`sent ${message.topic}`) };
    const brokers = BrokersModule.register({
      source: 'shop',
      transport,
      outbound: [{ id: 'out', events: ['placed'], topic: 'orders' }],
    });
    const useFactory = (events) => ({ onModuleInit: () => events.publish('placed', { id: 'a' }) });
    const before = [moduleOf({ providers: [{ ...seeder, useFactory }] }, true)];
    await start([Listeners, orderWorkflow()], { before, after: [brokers] });
    expect(await delivered()).toEqual(['durable a', 'local a', 'sent orders', 'step a']);
  });

  it('waits for an outbox whose options are slow', async () => {
    const published = latch();
    const outbox = OutboxModule.registerAsync({ useFactory: () => published.opened.then(() => ({ relay: false })) });
    const useFactory = (events) => (setImmediate(published.open), events.publish('placed', { id: 'a' }));
    await start([Listeners, { ...seeder, useFactory }], { outbox });
    expect(await delivered()).toEqual(['durable a', 'local a']);
  });

  it("is refused by name when the outbox's options wait for its publisher", async () => {
    const providers = [{ ...seeder, useFactory: (events) => events.publish('placed') }];
    const imports = [moduleOf({ providers, exports: ['seed'] })];
    const outbox = OutboxModule.registerAsync({ imports, inject: ['seed'], useFactory: () => ({}) });
    await expect(start([], { outbox, module: { waitTimeout: 20 } })).rejects.toThrow(/"placed" .* for the outbox/);
  });

  it("lets a factory call another factory's decorated object", async () => {
    const service = { provide: Service, useFactory: () => nextTurn().then(() => new Service()) };
    const early = { provide: 'early', inject: [Service], useFactory: (made) => made.transactional() };
    expect((await compile([service, early])).get('early')).toBe(true);
  });
});

describe('a lazy module', () => {
  it('adds its listeners once, however often it is loaded, and gives them no earlier event', async () => {
    await start([]);
    await publish('earlier');
    const module = moduleOf({ providers: [Listeners] });
    await load(module).then(() => load(module));
    await publish('a');
    expect(await delivered()).toEqual(['durable a', 'local a']);
  });

  it('does not double the listeners of a running module that it imports', async () => {
    const shared = moduleOf({ providers: [Listeners, orderWorkflow()], exports: [Listeners] });
    await start([], { after: [shared] });
    const again = { provide: 'again', inject: [Listeners], useFactory: (listeners) => listeners };
    await load(moduleOf({ imports: [shared], providers: [again] }));
    await publish('a');
    expect(await delivered()).toEqual(['durable a', 'local a', 'step a']);
  });

  it('may bring WorkflowModule with it', async () => {
    const imports = [TransactionalModule.register({ adapters: new MemoryTransactionAdapter() })];
    app = await Test.createTestingModule({ imports: [...imports, OutboxModule.register({ relay: false })] }).compile();
    await app.init();
    await load(moduleOf({ imports: [WorkflowModule.register()], providers: [orderWorkflow()] }));
    await publish('a');
    expect(await delivered()).toEqual(['step a']);
  });

  it('has its durable listeners served by the running relay', async () => {
    await start([], { outbox: OutboxModule.register() });
    await load(moduleOf({ providers: [Listeners] }));
    await publish('a');
    await until(() => heard.includes('durable a'));
  });

  it("is refused, each time, for a listener's id that is taken", async () => {
    await start([Listeners]);
    const module = moduleOf({ providers: [class Second extends Listeners {}] });
    for (let loads = 0; loads < 2; loads++) await expect(load(module)).rejects.toThrow(/Second.durable .* 'mail'/);
  });

  it("is not refused for another module's missed BEFORE_COMMIT listener", async () => {
    class Veto {
      @TransactionalEventListener('placed', { phase: 'BEFORE_COMMIT' }) check() {}
    }
    await start([]);
    const providers = [
      { provide: 'seed', inject: [TransactionalEventPublisher], useFactory: (events) => events.publish('placed') },
      { provide: 'veto', inject: ['seed'], useFactory: () => new Veto() },
    ];
    await expect(load(moduleOf({ providers }))).rejects.toThrow(/Veto.check/);
    await load(moduleOf({ providers: [Listeners] }));
    await publish('a');
    expect(await delivered()).toEqual(['durable a', 'local a']);
  });

  it('is refused for a guard on a workflow that has run without it', async () => {
    class Late {
      @WorkflowGuard(flow) allow() {}
    }
    await start([orderWorkflow()]);
    await expect(load(moduleOf({ providers: [Late] }))).rejects.toThrow(/Late.allow came after the workflow "order"/);
  });

  it('does not hold up or refuse the events of other requests while it loads', async () => {
    class Veto {
      @TransactionalEventListener('placed', { phase: 'BEFORE_COMMIT' }) check() {}
    }
    await start([]);
    const [making, published] = [latch(), latch()];
    const useFactory = () => (making.open(), published.opened.then(() => new Veto()));
    const loading = load(moduleOf({ providers: [{ provide: Veto, useFactory }] }));
    await making.opened;
    await expect(publish('a').finally(published.open)).resolves.toMatchObject({ duplicate: false });
    await loading;
  });
});

describeEachDialect('an event that a factory publishes ahead of its listener', (dialect) => {
  it('is delivered once, on the first start and on the next', async () => {
    const database = await createDatabase(dialect);
    const dataSource = await new DataSource(database.typeOrm as any).initialize();
    try {
      for (const id of ['first', 'next']) {
        const providers = [
          { provide: 'seed', inject: [TransactionalEventPublisher], useFactory: (to) => to.publish('placed', { id }) },
          { provide: 'listeners', inject: ['seed'], useFactory: () => new Listeners() },
        ];
        await start(providers, { module: { adapters: new TypeOrmTransactionAdapter(dataSource) } });
        await delivered().then(close);
      }
      expect(heard).toEqual(['local first', 'durable first', 'local next', 'durable next']);
    } finally {
      await close();
      await dataSource.destroy().finally(database.drop);
    }
  });
});

describe('shutting down', () => {
  it("stops the relay and the brokers' consumers before any module of the user's is destroyed", async () => {
    const client = (name) => ({ provide: name, useValue: { onModuleDestroy: () => heard.push(`${name} closed`) } });
    const running = latch();
    const unsubscribed = latch();
    class Slow {
      @DurableEventListener('placed', { id: 'slow' }) async send() {
        running.open();
        await unsubscribed.opened.then(() => nextTurn());
        heard.push('listener finished');
      }
    }
    const subscription = { close: async () => void unsubscribed.open(heard.push('consumer stopped')) };
    const brokers = BrokersModule.register({
      source: 'shop',
      transport: { send: async () => {}, subscribe: async () => subscription },
      inbound: [{ id: 'in', topic: 'orders', events: ['paid'] }],
    });
    const deep = moduleOf({ imports: [moduleOf({ imports: [moduleOf({ providers: [client('deep')] })] })] });
    await start([Slow, client('root')], {
      before: [moduleOf({ providers: [client('first global')] }, true), deep],
      outbox: OutboxModule.register(),
      after: [brokers, moduleOf({ providers: [client('last global')] }, true)],
    });
    await publish('a');
    await running.opened;
    await close();
    expect(heard.slice(0, 2)).toEqual(['consumer stopped', 'listener finished']);
    expect(heard.slice(2).sort()).toEqual(['deep closed', 'first global closed', 'last global closed', 'root closed']);
  });

  it('still stores what a destroy hook publishes', async () => {
    await start([Listeners, { provide: 'last', useValue: { onModuleDestroy: () => publish('a') } }]);
    const outbox = app.get(Outbox);
    await close();
    expect(await outbox.find({ listener: 'mail' })).toHaveLength(1);
  });
});

describe('a unit test with no module', () => {
  const mockOfAnything: any = new Proxy(() => mockOfAnything, {
    get: (_, key) => (key === 'then' ? undefined : mockOfAnything),
  });
  const mocked = async (mock) =>
    (
      await Test.createTestingModule({ providers: [Service] })
        .useMocker(() => mock)
        .compile()
    ).get(Service);

  it.each<[string, () => Promise<Service>]>([
    ['useMocker with empty objects', () => mocked({})],
    ['useMocker with deep mocks', () => mocked(mockOfAnything)],
    ['new', async () => new Service()],
  ])('is told of TransactionalTestingModule under %s', async (_, make) => {
    const service = await make();
    for (const method of ['transactional', 'publishing', 'idempotent']) {
      const error = await service[method]().catch((error) => error);
      expect(error).toBeInstanceOf(TransactionSetupError);
      expect(error.message).toMatch(new RegExp(`^Service.${method} .*TransactionalTestingModule`));
    }
  });

  it('works once it imports that module, under useMocker or with bind', async () => {
    app = await Test.createTestingModule({ imports: [TransactionalTestingModule.register()], providers: [Service] })
      .useMocker(() => ({}))
      .compile();
    expect(await app.get(Service).transactional()).toBe(true);
    expect(await app.get(TransactionManager).bind(new Service()).transactional()).toBe(true);
  });
});
