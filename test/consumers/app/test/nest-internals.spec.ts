// What depends on the undocumented parts of Nest, which differ between its releases.
import { Controller, Get, Inject, Injectable, Module, Res, Scope, type ModuleMetadata } from '@nestjs/common';
import { LazyModuleLoader, NestFactory } from '@nestjs/core';
import {
  MemoryTransactionAdapter,
  Transactional,
  TransactionalEventListener,
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionContext,
  TransactionManager,
} from '@oncommit/core';
import { DurableEventListener, Outbox, OutboxModule } from '@oncommit/outbox';

let heard: string[];
let close: () => Promise<void>;
beforeEach(() => void (heard = []));
afterEach(() => close());

function moduleOf(metadata: ModuleMetadata) {
  @Module(metadata)
  class Feature {}
  return Feature;
}

const transactions = () =>
  TransactionalModule.registerAsync({ useFactory: () => ({ adapters: new MemoryTransactionAdapter() }) });

async function start(metadata: ModuleMetadata) {
  const app = await NestFactory.create(moduleOf(metadata), { logger: false, abortOnError: false });
  close = () => app.close();
  return app.init();
}

@Injectable()
class Listeners {
  @TransactionalEventListener('placed') local() {
    heard.push('local');
  }
  @DurableEventListener('placed', { id: 'mail' }) durable() {
    heard.push('durable');
  }
}

class Service {
  constructor(
    readonly manager: TransactionManager,
    readonly events: TransactionalEventPublisher,
  ) {}

  @Transactional() async sharesTransactionWithItsManager() {
    const own = TransactionContext.getStore();
    return own !== undefined && (await this.manager.run(() => TransactionContext.getStore() === own));
  }
}
const service = (provide: string, scope = Scope.DEFAULT) => ({
  provide,
  scope,
  inject: [TransactionManager, TransactionalEventPublisher],
  useFactory: (manager: TransactionManager, events: TransactionalEventPublisher) => new Service(manager, events),
});

it('hears a listener once, however often lazy modules import its module', async () => {
  const app = await start({ imports: [transactions(), OutboxModule.register({ relay: false })] });
  const lazy = moduleOf({ imports: [moduleOf({ providers: [Listeners] })] });
  for (let loads = 0; loads < 2; loads++) await app.get(LazyModuleLoader).load(() => lazy);
  await app.get(TransactionalEventPublisher).publish('placed');
  await app.get(Outbox).drain();
  expect(heard).toEqual(['local', 'durable']);
});

it('keeps each provider with its own manager when a lazy module imports the registration', async () => {
  const database = moduleOf({ imports: [transactions()], exports: [TransactionalModule] });
  const app = await start({
    imports: [database, OutboxModule.register({ relay: false })],
    providers: [service('early'), service('scoped', Scope.REQUEST), Listeners],
  });
  const outbox = app.get(Outbox);
  const module = moduleOf({ imports: [database], providers: [service('late')] });
  const lazy = await app.get(LazyModuleLoader).load(() => module);
  const services: Service[] = [app.get('early'), await app.resolve('scoped'), await lazy.resolve('late')];
  for (const one of services) expect(await one.sharesTransactionWithItsManager()).toBe(true);

  const [early, , late] = services;
  if (late.manager === early.manager) await late.events.publish('placed');
  else await expect(late.events.publish('placed')).rejects.toThrow('cannot reach the outbox');
  await outbox.drain();
  expect(heard).toEqual(late.manager === early.manager ? ['local', 'durable'] : []);
});

it("gives a factory's event to a request-scoped listener that needs that factory", async () => {
  @Injectable({ scope: Scope.REQUEST })
  class PerRequest {
    constructor(@Inject('seed') readonly seed: unknown) {}
    @TransactionalEventListener('placed') local() {
      heard.push('local');
    }
  }
  const useFactory = (events: TransactionalEventPublisher) => events.publish('placed');
  const seed = { provide: 'seed', inject: [TransactionalEventPublisher], useFactory };
  await start({ imports: [transactions()], providers: [seed, PerRequest] });
  expect(heard).toEqual(['local']);
});

it('answers through @Res() with an error when the commit fails', async () => {
  @Controller()
  class Routes {
    @Get() @Transactional() async answer(@Res() response: { send(body: string): void }) {
      TransactionContext.getStore()?.beforeCommit(() => Promise.reject(new Error('vetoed')));
      response.send('ok');
    }
  }
  const app = await start({ imports: [transactions()], controllers: [Routes] });
  await app.listen(0, '127.0.0.1');
  expect((await fetch(await app.getUrl(), { headers: { connection: 'close' } })).status).toBe(500);
});

it("lets a running listener finish before any module of the user's is destroyed", async () => {
  let running: (value?: unknown) => void;
  const started = new Promise((resolve) => (running = resolve));
  class Slow {
    @DurableEventListener('placed', { id: 'slow' }) async send() {
      running();
      await new Promise((resolve) => setTimeout(resolve, 50));
      heard.push('finished');
    }
  }
  const client = () => ({ provide: 'client', useValue: { onModuleDestroy: () => heard.push('closed') } });
  const global = { module: moduleOf({}), global: true, providers: [client()] };
  const deep = moduleOf({ imports: [moduleOf({ providers: [client()] })] });
  const app = await start({
    imports: [global, deep, transactions(), OutboxModule.register()],
    providers: [Slow, client()],
  });
  await app.get(TransactionalEventPublisher).publish('placed');
  await started;
  await close();
  close = async () => {};
  expect(heard).toEqual(['finished', 'closed', 'closed', 'closed']);
});
