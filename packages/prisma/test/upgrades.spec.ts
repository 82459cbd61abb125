import { TransactionContext, TransactionSetupError } from '@oncommit/core';
import { PrismaTransactionAdapter } from '@oncommit/prisma';
import { createPrismaWithOtherDriver, createPrismaWithRustEngine, driverAdapter } from '@test/prisma/clients';
import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { latch } from '@test/support/waiting';
import { author, Failure, useDatabase } from './fixture';

const refused = { code: 'ILLEGAL_TRANSACTION_STATE' };

/** Keeps the adapter's override of a method from ever being called, as if Prisma now went another way. */
function ignoreOverridesOf(target, method) {
  const own = target[method];
  return () => void (target[method] = own);
}

/** Each takes a client before its adapter is made, and returns what to do after that. */
const CHANGES = {
  'sends requests past its request handler': (prisma) => ignoreOverridesOf(prisma._requestHandler, 'request'),
  'starts interactive transactions by another method': (prisma) =>
    ignoreOverridesOf(prisma._originalClient, '_transactionWithCallback'),
  'starts batches by another method': (prisma) => ignoreOverridesOf(prisma._originalClient, '_transactionWithArray'),
};

describeEachDialect('A changed Prisma', (dialect) => {
  const clients: any[] = [
    ['Prisma 7', 7, undefined],
    ['Prisma 6', 6, undefined],
    ['another driver adapter', 7, createPrismaWithOtherDriver],
  ];
  if (dialect === 'postgres') clients.push(['the Rust engine', 6, createPrismaWithRustEngine]);

  describe.each(clients)('with %s', (_, version, factory) => {
    const fixture = useDatabase(dialect, version);
    const { open, create, stored } = fixture;

    it.each(Object.entries(CHANGES))('does not start if it %s', async (_, change) => {
      const prisma = create({}, factory);
      const finish = change(prisma);
      const { adapter, run } = open({}, prisma);
      finish();
      await expect(adapter.start()).rejects.toThrow(TransactionSetupError);
      await expect((async () => run(() => prisma.author.create(author(1))))()).rejects.toThrow(/did not join/);
      expect(await stored()).toEqual([]);
    });

    it.each([
      ['its queue', ({ _requestHandler: handler }, sent) => Object.getPrototypeOf(handler).request.call(handler, sent)],
      ['its engine', ({ _engine: engine }, sent) => engine.request(sent.protocolQuery, { isWrite: true })],
      ['a batch', ({ _engine: engine }, sent) => engine.requestBatch([sent.protocolQuery], { containsWrite: true })],
      ['a transaction of its own', ({ _engine: engine }) => engine.transaction('start', {}, { timeout: 1000 })],
    ])('is refused a write that goes straight to %s, which the probe does not try', async (_, detour) => {
      const { prisma, adapter, run } = open({}, create({}, factory));
      const joined = prisma._requestHandler.request;
      prisma._requestHandler.request = (sent) => (sent.action === 'create' ? detour(prisma, sent) : joined(sent));
      await adapter.start();
      await expect(run(() => prisma.author.create(author(1)))).rejects.toMatchObject(refused);
      expect(await stored()).toEqual([]);
    });

    if (factory && dialect === 'sqlite') return;

    it('fails if its engine ignores the transaction that a request names', async () => {
      const prisma = create({}, factory);
      const request = prisma._engine.request.bind(prisma._engine);
      prisma._engine.request = (query, options) => request(query, { ...options, interactiveTransaction: undefined });
      const { adapter, run } = open({}, prisma);
      const work = adapter.start().then(() => run(() => prisma.author.create(author(1))));
      await expect(work).rejects.toThrow(factory ? /it ran outside/ : /would not join/);
      expect(await stored()).toEqual([]);
    });

    if (factory) return;

    it('does not start if its driver adapter keeps the pool somewhere else', async () => {
      const changed = driverAdapter({ version, dialect, url: fixture.database.url });
      const connect = changed.connect.bind(changed);
      changed.connect = async () => {
        const driver = await connect();
        return Object.assign(driver, { executeRaw: driver.executeRaw.bind(driver) });
      };
      await expect(open({ adapter: changed }).adapter.start()).rejects.toThrow(/executeRaw\(\) did not use it/);
    });
  });
});

describeWith('postgres', "The checks of Prisma's adapter", () => {
  const fixture = useDatabase('postgres');
  const { open, create } = fixture;

  it('name a private part that is gone', () => {
    const prisma = create();
    prisma._originalClient._createItxClient = undefined;
    expect(() => new PrismaTransactionAdapter(prisma)).toThrow(/_createItxClient/);
  });

  it('are seen by no extension and no log', async () => {
    const seen = [];
    const base = create({ log: ['query', 'error', 'warn'].map((level) => ({ emit: 'event', level })) });
    for (const level of ['query', 'error', 'warn']) base.$on(level, (event) => seen.push(event));
    const $allOperations = ({ operation, args, query }) => (seen.push(operation), query(args));
    await open({}, base.$extends({ query: { $allOperations } })).adapter.start();
    expect(seen).toEqual([]);
  });

  it("let a lookup outside a transaction pass when Prisma sends it in the same tick as a transaction's", async () => {
    const { prisma, run } = open();
    const { dataloader } = prisma._requestHandler;
    const queue = dataloader.request;
    const find = async () => await prisma.author.findUnique({ where: { id: 1 } });
    let outside;
    await run(async () => {
      await prisma.author.create(author(1));
      dataloader.request = (request) => {
        dataloader.request = queue;
        const queued = queue(request);
        outside = TransactionContext.detach(find);
        return queued;
      };
      expect(await prisma.author.count()).toBe(1);
      expect(await outside).toBeNull();
    });
  });

  it("leave no transaction's context on the pool's sockets", async () => {
    const { PrismaPg } = require('@prisma/adapter-pg');
    const sockets = [];
    const settings = { connectionString: fixture.database.url, onConnect: (client) => sockets.push(client) };
    const { prisma, run } = open({ adapter: new PrismaPg(settings) });
    const both = latch();
    const fail = async () => {
      await prisma.author.count();
      if (sockets.length > 1) both.open();
      await both.opened;
      throw new Failure();
    };
    await Promise.allSettled([run(fail), run(fail)]);
    const look = (client) => new Promise((done) => client.query('SELECT 1', () => done(TransactionContext.getStore())));
    expect(await Promise.all(sockets.map(look))).toEqual([undefined, undefined]);
  });
});
