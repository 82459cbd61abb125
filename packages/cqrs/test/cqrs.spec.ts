// The install matrix runs this file on Nest 11 too, so it imports only packages.
import { Injectable, Module, Scope } from '@nestjs/common';
import {
  AggregateRoot,
  CommandBus,
  CommandHandler,
  CqrsModule,
  EventBus,
  EventPublisher,
  EventsHandler,
  ofType,
  Saga,
  UnhandledExceptionBus,
} from '@nestjs/cqrs';
import { Test } from '@nestjs/testing';
import {
  DomainEvent,
  MemoryTransactionAdapter,
  Transactional,
  TransactionalEventListener,
  TransactionalModule,
  TransactionContext,
  TransactionManager,
} from '@oncommit/core';
import { TransactionalCqrsModule } from '@oncommit/cqrs';
import { DurableEventListener, Outbox, OutboxModule } from '@oncommit/outbox';
import { map } from 'rxjs';

let seen: string[];
const where = () => (TransactionContext.getStore() ? ' in a transaction' : '');
const settle = () => new Promise((resolve) => setImmediate(resolve));

class Noted {
  constructor(readonly id: string) {}
}

@DomainEvent('subscription.upgraded', {
  async schema({ id }) {
    await settle();
    if (id === 'bad') throw new Error('No such id');
  },
})
class Upgraded {
  constructor(readonly id: string) {}
}

class Subscription extends AggregateRoot {}

class Upgrade {
  constructor(
    readonly events: object[],
    readonly fails = false,
  ) {}
}

class Bill {
  constructor(readonly id: string) {}
}

@CommandHandler(Upgrade)
class UpgradeHandler {
  constructor(private readonly publisher: EventPublisher) {}

  @Transactional()
  async execute({ events, fails }: Upgrade) {
    const subscription = this.publisher.mergeObjectContext(new Subscription());
    for (const event of events) subscription.apply(event);
    subscription.commit();
    seen.push('command ends');
    if (fails) throw new Error('Declined');
  }
}

@CommandHandler(Bill)
class BillHandler {
  async execute({ id }: Bill) {
    if (id === 'unbillable') throw new Error('No card');
    seen.push(`bill ${id}${where()}`);
  }
}

@EventsHandler(Noted, Upgraded)
class Mailer {
  handle(event) {
    if (event.id === 'bounces') throw new Error('Bounced');
    seen.push(`mail ${event.constructor.name} ${event.id}${where()}`);
  }
}

@Injectable()
class Billing {
  @Saga() bill = (events) =>
    events.pipe(
      ofType(Upgraded),
      map(({ id }: Upgraded) => new Bill(id)),
    );

  @DurableEventListener(Upgraded, { id: 'ledger', key: 'id' })
  book(event: Upgraded) {
    seen.push(`book ${event.constructor.name} ${event.id}`);
  }
}

describe('TransactionalCqrsModule', () => {
  let app, unhandled, listenerErrors;

  async function start({ cqrs = [CqrsModule.forRoot()] as any[], providers = [] as any[] } = {}) {
    [seen, unhandled, listenerErrors] = [[], [], []];
    app = await Test.createTestingModule({
      imports: [
        ...cqrs,
        TransactionalModule.register({
          adapters: new MemoryTransactionAdapter(),
          onListenerError: (error) => void listenerErrors.push(error),
        }),
        OutboxModule.register({ relay: false }),
        TransactionalCqrsModule.register(),
      ],
      providers: [UpgradeHandler, BillHandler, Mailer, Billing, ...providers],
    }).compile();
    app.useLogger(false);
    await app.init();
    app.get(UnhandledExceptionBus).subscribe(({ cause, exception }) => unhandled.push([cause, exception.message]));
  }
  afterEach(() => app?.close());

  const execute = (events, fails?) => app.get(CommandBus).execute(new Upgrade(events, fails));
  const run = (...args) => app.get(TransactionManager).run(...args);
  const publish = (event) => app.get(EventBus).publish(event);
  async function everything() {
    await settle();
    await app.get(Outbox).drain();
    return seen;
  }

  describe.each([
    ['forRoot()', () => CqrsModule.forRoot()],
    ['a plain import', () => CqrsModule],
  ])('with %s', (_, cqrs) => {
    beforeEach(() => start({ cqrs: [cqrs()] }));

    it("gives an aggregate's events to handlers, sagas and durable listeners after the commit", async () => {
      await execute([new Upgraded('7'), new Noted('8')]);
      expect(await everything()).toEqual([
        'command ends',
        'mail Upgraded 7',
        'bill 7',
        'mail Noted 8',
        'book Upgraded 7',
      ]);
    });

    it('gives them to no one after a rollback', async () => {
      await expect(execute([new Upgraded('7'), new Noted('8')], true)).rejects.toThrow('Declined');
      expect(await everything()).toEqual(['command ends']);
    });
  });

  it('drops the events of a NESTED scope that rolls back, and keeps the order of the rest', async () => {
    await start();
    await run(async () => {
      publish(new Noted('first'));
      const nested = run({ propagation: 'NESTED' }, () => execute([new Upgraded('undone')], true));
      await expect(nested).rejects.toThrow('Declined');
      const subscription = new (app.get(EventPublisher).mergeClassContext(Subscription))();
      subscription.autoCommit = true;
      subscription.apply(new Noted('last'));
    });
    expect(await everything()).toEqual(['command ends', 'mail Noted first', 'mail Noted last']);
  });

  it('rolls back when an event that no one awaits is refused', async () => {
    await start();
    await expect(execute([new Upgraded('7'), new Upgraded('bad')])).rejects.toMatchObject({
      name: 'UnexpectedRollbackError',
      cause: { code: 'INVALID_PAYLOAD' },
    });
    expect(await everything()).toEqual(['command ends']);
  });

  it('commits without a refused event whose refusal was caught', async () => {
    await start();
    await run(async () => {
      await app
        .get(EventBus)
        .publishAll([new Upgraded('bad'), new Noted('8')])
        .catch(({ code }) => seen.push(code));
    });
    expect(await everything()).toEqual(['INVALID_PAYLOAD', 'mail Noted 8']);
  });

  it("sends handlers' and sagas' errors to the unhandled-exception bus, and not to the caller", async () => {
    await start();
    await execute([new Noted('bounces'), new Upgraded('unbillable')]);
    await everything();
    expect(unhandled).toEqual([
      [new Noted('bounces'), 'Bounced'],
      [new Bill('unbillable'), 'No card'],
    ]);
  });

  it('refuses an event from work that outlived a rolled-back transaction', async () => {
    await start();
    let late;
    await expect(
      run(async () => {
        late = TransactionContext.bind(() => publish(new Noted('late')));
        throw new Error('Declined');
      }),
    ).rejects.toThrow('Declined');
    expect(late).toThrow(expect.objectContaining({ name: 'TransactionClosedError' }));
    expect(await everything()).toEqual([]);
  });

  describe('outside a transaction', () => {
    @Injectable()
    class Audit {
      @TransactionalEventListener(Upgraded, { fallbackExecution: false }) note() {
        seen.push('audit');
      }
    }
    beforeEach(() => start({ providers: [Audit] }));

    it('publishes other events at once, as without the module', () => {
      publish(new Noted('8'));
      expect(seen).toEqual(['mail Noted 8']);
    });

    it('stores a @DomainEvent first', async () => {
      await publish(new Upgraded('7'));
      expect(await everything()).toEqual(['mail Upgraded 7', 'bill 7', 'book Upgraded 7']);
    });

    it('publishes all of a list or none, and reports a refusal', async () => {
      const events = [new Upgraded('7'), new Upgraded('bad')];
      await expect(app.get(EventBus).publishAll(events)).rejects.toThrow('No such id');
      expect(await everything()).toEqual([]);
      expect(unhandled).toEqual([[events[0], expect.stringContaining('No such id')]]);
    });
  });

  it("holds events for the application's own publisher, even one that is set later, and reports its failure", async () => {
    await start();
    app.get(EventBus).publisher = {
      async publish({ id }, aggregate) {
        seen.push(`sent ${id} of ${aggregate.constructor.name}`);
        throw new Error('Broker down');
      },
    };
    await expect(execute([new Noted('undone')], true)).rejects.toThrow('Declined');
    await execute([new Noted('8')]);
    expect(seen).toEqual(['command ends', 'command ends', 'sent 8 of Subscription']);
    expect(listenerErrors).toMatchObject([{ message: 'Broker down' }]);
  });

  it('reaches a request-scoped handler with the very event', async () => {
    const got: unknown[] = [];
    @EventsHandler(Upgraded, { scope: Scope.REQUEST })
    class Scoped {
      handle(event) {
        got.push(event);
      }
    }
    await start({ providers: [Scoped] });
    const event = new Upgraded('7');
    await execute([event]);
    await everything();
    expect(got.map((each) => each === event)).toEqual([true]);
  });

  it('holds the second bus that a feature module gets by importing CqrsModule, from its onModuleInit on', async () => {
    @Module({ imports: [CqrsModule] })
    class Feature {
      constructor(readonly bus: EventBus) {}
      onModuleInit() {
        return this.bus.publish(new Upgraded('seed'));
      }
    }
    await start({ cqrs: [Feature, CqrsModule.forRoot()] });
    await run(async () => {
      app.get(Feature).bus.publish(new Noted('8'));
      seen.push('work ends');
    });
    expect(await everything()).toEqual(['work ends', 'mail Noted 8', 'book Upgraded seed']);
  });

  it('names the module that is missing', async () => {
    app = undefined;
    const boot = async (...imports) => {
      const module = Test.createTestingModule({ imports: [...imports, TransactionalCqrsModule.register()] });
      await (await module.compile()).init();
    };
    await expect(boot(CqrsModule)).rejects.toThrow('needs TransactionalModule');
    const transactions = TransactionalModule.register({ adapters: new MemoryTransactionAdapter() });
    await expect(boot(transactions)).rejects.toThrow('Import CqrsModule');
  });
});
