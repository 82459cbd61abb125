import { Injectable, Logger, Scope, SetMetadata } from '@nestjs/common';
import {
  MemoryTransactionAdapter,
  NoTransactional,
  Transactional,
  TransactionalEvent,
  TransactionalEventListener,
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionContext,
  TransactionManager,
  WithRetry,
  WithTimeout,
} from '@oncommit/core';
import { inTransaction, outcomeOf, startApp } from './app';

const adapters = new MemoryTransactionAdapter();
let warnings: string[];
beforeEach(() => {
  warnings = [];
  jest.spyOn(Logger.prototype, 'warn').mockImplementation((message) => void warnings.push(message));
});
afterEach(() => jest.restoreAllMocks());

function* permutations(items) {
  if (items.length === 0) yield [];
  for (const item of items) for (const rest of permutations(items.filter((one) => one !== item))) yield [item, ...rest];
}

describe("another library's decorator", () => {
  const Around = (around) => (_target, _key, descriptor) => {
    const inner = descriptor.value;
    descriptor.value = function (...args) {
      return around(() => inner.apply(this, args));
    };
  };
  /** `decorators` are listed as they would be written, from the top. */
  function classWith(decorators, body) {
    class Service {
      async run() {
        return body();
      }
    }
    const descriptor = Object.getOwnPropertyDescriptor(Service.prototype, 'run')!;
    Object.defineProperty(Service.prototype, 'run', Reflect.decorate(decorators, Service.prototype, 'run', descriptor));
    return Service;
  }

  it('runs on the side of @Transactional that it is written on, in every order, and ours keep theirs', async () => {
    for (const order of permutations(['retry', 'transaction', 'event', 'first', 'second'])) {
      const seen = {};
      const outcomes: string[] = [];
      const manager = new TransactionManager({ adapters });
      (manager as any).runtime.events.observers.add(({ scope }) => outcomes.push(`published in ${scope.label}`));
      const decorators = {
        retry: WithRetry({ initialDelay: 0 }),
        transaction: Transactional(),
        event: TransactionalEvent('ran'),
        first: Around((call) => ((seen['first'] = inTransaction()), call())),
        second: Around((call) => ((seen['second'] = inTransaction()), call())),
      };
      const body = () => (outcomeOf(outcomes), outcomes.length === 0 && Promise.reject(new Error('once')));
      const Service = classWith(
        order.map((name) => decorators[name]),
        body,
      );
      await manager.bind(new Service()).run();
      const isBelow = (name) => order.indexOf(name) > order.indexOf('transaction');
      expect({ order, seen, outcomes }).toEqual({
        order,
        seen: { first: isBelow('first'), second: isBelow('second') },
        outcomes: ['rolled-back', 'published in Service.run', 'committed'],
      });
    }
  });

  it("rolls the method's work and event back by throwing, when only the class is @Transactional", async () => {
    const outcomes: string[] = [];
    const audit = Around((call) => call().then(() => Promise.reject(new Error('no audit'))));
    const Service = classWith([audit, TransactionalEvent('ran')], () => outcomeOf(outcomes));
    Transactional()(Service);
    class Listener {
      @TransactionalEventListener('ran') on() {
        outcomes.push('heard');
      }
    }
    await expect((await startApp([Service, Listener])).get(Service).run()).rejects.toThrow('no audit');
    expect(outcomes).toEqual(['rolled-back']);
  });

  it('is retried with the method when it is written below @WithRetry', async () => {
    let calls = 0;
    const flaky = Around((call) => (++calls === 1 ? Promise.reject(new Error('once')) : call()));
    const Service = classWith([WithRetry({ initialDelay: 0 }), flaky, Transactional()], () => 'done');
    expect(await new TransactionManager({ adapters }).bind(new Service()).run()).toBe('done');
  });
});

describe('an override with no decorator', () => {
  function family(options = {}) {
    @Injectable()
    class Base {
      @Transactional(options) async create() {
        return true;
      }
    }
    class Middle extends Base {
      override async create() {
        return true;
      }
    }
    @Injectable()
    class Orders extends Middle {
      @SetMetadata('role', 'admin') override async create() {
        return inTransaction();
      }
    }
    return Orders;
  }

  it.each<[string, (type) => object]>([
    ['a class', (useClass) => ({ useClass })],
    ['a request-scoped class', (useClass) => ({ useClass, scope: Scope.REQUEST })],
    ['a request-scoped factory', (type) => ({ useFactory: () => new type(), scope: Scope.REQUEST })],
  ])('is transactional like the writable REQUIRED method above it, provided as %s', async (_, provider) => {
    const orders = await (await startApp([{ provide: 'orders', ...provider(family()) }])).resolve('orders');
    expect(await orders.create()).toBe(true);
    expect(Reflect.getMetadata('role', orders.create)).toBe('admin');
    expect(warnings).toEqual([]);
  });

  it("shares one transaction with `super`, under the base class's options", async () => {
    const stores = new Set();
    @Transactional('reporting')
    class Base {
      async create() {
        stores.add(TransactionContext.getStore('reporting'));
      }
      name() {
        return 'base';
      }
    }
    class Orders extends Base {
      override async create() {
        await super.create();
        stores.add(TransactionContext.getStore('reporting'));
      }
      override name() {
        return 'orders';
      }
    }
    const manager = new TransactionManager({
      adapters: { default: adapters, reporting: new MemoryTransactionAdapter() },
    });
    const orders = manager.bind(new Orders());
    await orders.create();
    expect([...stores]).toEqual([expect.objectContaining({ connection: 'reporting' })]);
    expect(orders.name()).toBe('orders');
  });

  it.each([
    [{ readOnly: true }, {}, 'read-only'],
    [{ propagation: 'REQUIRES_NEW' }, {}, 'REQUIRES_NEW'],
    [{ propagation: 'MANDATORY' }, {}, 'MANDATORY'],
    [{}, { readOnly: true }, 'read-only'],
  ])('stays as it is under %j and the defaults %j, with one warning at start-up', async (options, defaults, kind) => {
    const Orders = family(options);
    new TransactionManager({ adapters }).bind(new Orders());
    warnings.length = 0;
    const app = await startApp([{ provide: Orders, useClass: Orders, scope: Scope.REQUEST }], { defaults });
    expect(warnings).toEqual([expect.stringContaining(`Orders.create overrides a ${kind} @Transactional method`)]);
    expect(await (await app.resolve(Orders)).create()).toBe(false);
    expect(warnings).toHaveLength(1);
  });

  it('still runs on an object that was made by hand, after an application has used its class', async () => {
    const Orders = family();
    await startApp([Orders]);
    expect(await new Orders().create()).toBe(false);
  });

  it('can be left out with @NoTransactional, for the classes below it too', async () => {
    class Plain extends family() {
      @NoTransactional() override async create() {
        return inTransaction();
      }
    }
    class Below extends Plain {
      override async create() {
        return inTransaction();
      }
    }
    const app = await startApp([Plain, Below]);
    expect([await app.get(Plain).create(), await app.get(Below).create(), warnings]).toEqual([false, false, []]);
  });
});

describe('a function in a field', () => {
  it('gets a warning in a @Transactional class if it is an async arrow, and not if it was handed in', async () => {
    const send = async () => {};
    @Transactional()
    class Orders {
      place = async () => inTransaction();
      format = () => '';
      mailer = send;
      cancel = this.refund.bind(this);
      async refund() {}
    }
    const app = await startApp([Orders]);
    expect(warnings).toEqual([expect.stringMatching(/^Orders.place is a field/)]);
    expect(await app.get(Orders).place()).toBe(false);
  });

  it('gets one elsewhere only if it hides a @Transactional method', async () => {
    class Base {
      @Transactional() async place() {}
    }
    class Orders extends Base {
      override place = async () => {};
      other = async () => {};
    }
    await startApp([Orders]);
    expect(warnings).toEqual([expect.stringMatching(/^Orders.place is a field/)]);
  });
});

describe('options in a place that takes none', () => {
  const options = { propagation: 'REQUIRES_NEW' };
  const manager: any = new TransactionManager({ adapters });
  const work = jest.fn();
  const call = (target, ...args) => target(...args);
  const onStore = (method, ...args) => manager.run(() => TransactionContext.getStore()![method](...args));

  it.each<[string, () => unknown]>([
    ['@Transactional', () => call(Transactional, 'default', options)],
    ['@Transactional', () => call(Transactional, 'default', 'REQUIRES_NEW')],
    ['@Transactional', () => call(Transactional, class WithNoParentheses {})],
    ['@NoTransactional', () => call(NoTransactional, options)],
    ['@WithRetry', () => call(WithRetry, {}, options)],
    ['@WithTimeout', () => call(WithTimeout, '1s', options)],
    ['@TransactionalEvent', () => call(TransactionalEvent, 'placed', {}, options)],
    ['@TransactionalEventListener', () => call(TransactionalEventListener, 'placed', {}, options)],
    ['TransactionManager', () => new (TransactionManager as any)({ adapters }, options)],
    ['TransactionManager.run', () => manager.run(work, options)],
    ['TransactionManager.run', () => manager.run(work, 'reporting')],
    ['TransactionManager.run', () => manager.run('default', work, options)],
    ['TransactionManager.run', () => manager.run('default', options, work)],
    ['TransactionManager.bind', () => manager.bind({}, options)],
    ['TransactionContext.detach', () => call(TransactionContext.detach, work, options)],
    ['TransactionContext.bind', () => call(TransactionContext.bind, work, options)],
    ['TransactionContext.getStore', () => call(TransactionContext.getStore, { connection: 'reporting' })],
    ['store.beforeCommit', () => onStore('beforeCommit', work, options)],
    ['store.afterCommit', () => onStore('afterCommit', work, options)],
    ['store.afterRollback', () => onStore('afterRollback', work, options)],
    ['store.afterCompletion', () => onStore('afterCompletion', work, options)],
    ['store.local', () => onStore('local', 'key', work, options)],
    ['publish', () => (new TransactionalEventPublisher(manager) as any).publish('placed', {}, {}, options)],
    ['TransactionalModule.register', () => (TransactionalModule as any).register({ adapters }, options)],
    ['TransactionalModule.registerAsync', () => (TransactionalModule as any).registerAsync({}, options)],
    ['registerAsync', () => TransactionalModule.registerAsync({ useFactory: work, defaults: options } as any)],
  ])('are refused by %s before anything runs', async (name, attempt) => {
    const error: any = await (async () => attempt())().catch((error) => error);
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message.split(' ')[0]).toBe(name);
    expect(work).not.toHaveBeenCalled();
  });

  it('do not include what `map` passes to any function', () => {
    expect([() => 1, () => 2].map(TransactionContext.detach)).toEqual([1, 2]);
  });
});
