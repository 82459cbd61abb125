// The rows of docs/migrating.md. Each runs on the real peer, and then on oncommit as the guide rewrites it.
import { once } from 'node:events';
import { MessageChannel } from 'node:worker_threads';
import { Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import * as cls from '@nestjs-cls/transactional';
import { TransactionalAdapterTypeOrm } from '@nestjs-cls/transactional-adapter-typeorm';
import {
  IllegalTransactionStateError,
  Transactional,
  TransactionalModule,
  TransactionClosedError,
  TransactionContext,
  TransactionManager,
  UnexpectedRollbackError,
} from '@oncommit/core';
import { TransactionalTestingModule } from '@oncommit/testing';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { latch, until } from '@test/support/waiting';
import { ClsModule, ClsService } from 'nestjs-cls';
import * as typeorm from 'typeorm';

// typeorm-transactional changes TypeORM's prototypes, so it gets a copy of its own.
let patched, tt;
jest.isolateModules(() => {
  patched = require('typeorm');
  tt = require('typeorm-transactional');
});

const declined = new Error('declined');
const decline = () => Promise.reject(declined);
const failureOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );

/** A class whose method `call`, under the decorator, calls its argument. */
function serviceWith(decorator) {
  class Service {
    @decorator async call(work) {
      return work();
    }
  }
  return Service;
}

function providing(providers) {
  @Module({ providers, exports: providers.map(({ provide }) => provide) })
  class Provided {}
  return Provided;
}

const start = async (imports, providers: any[] = []) =>
  (await Test.createTestingModule({ imports, providers }).compile()).init();

describeWith('postgres', 'moving to oncommit', () => {
  const closers: (() => unknown)[] = [];
  let database, ours, manager, host, request;
  /** For each library: its two data sources, its decorator as a function of our options, and how to write a note. */
  const libraries: any = {};

  async function open({ DataSource, EntitySchema }) {
    const entities = [new EntitySchema({ name: 'note', columns: { text: { type: 'text', primary: true } } })];
    const source = await new DataSource({ ...database.typeOrm, entities, poolSize: 4 }).initialize();
    closers.push(() => source.destroy());
    return source;
  }

  beforeAll(async () => {
    database = await createDatabase('postgres');
    closers.push(database.drop);
    await database.query('CREATE TABLE note (text text PRIMARY KEY)');

    tt.initializeTransactionalContext({ storageDriver: tt.StorageDriver.ASYNC_LOCAL_STORAGE });
    const [source, reporting] = [await open(patched), await open(patched)];
    tt.addTransactionalDataSource(source);
    tt.addTransactionalDataSource({ name: 'reporting', dataSource: reporting });
    const notes = source.getRepository('note');
    libraries['typeorm-transactional'] = {
      source,
      client: () => source,
      write: (text) => notes.insert({ text }),
      writeReport: (text) => reporting.getRepository('note').insert({ text }),
      under: ({ connection, propagation, isolation }: any, work) => {
        const isolationLevel = isolation && tt.IsolationLevel[isolation];
        const options = { connectionName: connection, propagation: tt.Propagation[propagation], isolationLevel };
        return new (serviceWith(tt.Transactional(options)))().call(work);
      },
    };

    const sources = { main: await open(typeorm), reporting: await open(typeorm) };
    const imports = [providing(Object.entries(sources).map(([provide, useValue]) => ({ provide, useValue })))];
    const plugin = (dataSourceToken, options, defaultTxOptions?) =>
      new cls.ClsPluginTransactional({
        imports,
        adapter: new TransactionalAdapterTypeOrm({ dataSourceToken, defaultTxOptions }),
        ...options,
      });
    const plugins = [
      plugin('main', { enableTransactionProxy: true }),
      plugin('reporting', { connectionName: 'reporting' }),
      plugin('reporting', { connectionName: 'strict' }, { isolationLevel: 'SERIALIZABLE' }),
    ];
    const theirs = await start([ClsModule.forRoot({ plugins })]);
    theirs.useLogger(false);
    closers.push(() => theirs.close());
    host = theirs.get(cls.TransactionHost);
    const hostOf = (name) => theirs.get(cls.getTransactionHostToken(name));
    libraries['@nestjs-cls/transactional'] = {
      source: sources.main,
      hostOf,
      injected: () => theirs.get(cls.getTransactionToken()),
      client: () => host.tx,
      write: (text) => host.tx.insert('note', { text }),
      writeReport: (text) => hostOf('reporting').tx.insert('note', { text }),
      under: async ({ connection, propagation = 'REQUIRED', isolation }: any, work) => {
        const options = isolation ? { isolationLevel: isolation } : {};
        return new (serviceWith(cls.Transactional(connection, propagation, options)))().call(work);
      },
    };

    const [main, other] = [await open(typeorm), await open(typeorm)];
    const adapters = { default: new TypeOrmTransactionAdapter(main), reporting: new TypeOrmTransactionAdapter(other) };
    const app = await start([ClsModule.forRoot(), TransactionalModule.register({ adapters })]);
    closers.push(() => app.close());
    manager = app.get(TransactionManager);
    request = app.get(ClsService);
    const repository = main.getRepository('note');
    ours = libraries.oncommit = {
      source: main,
      client: () => main,
      write: (text) => repository.insert({ text }),
      writeReport: (text) => other.getRepository('note').insert({ text }),
      under: (options, work) => manager.bind(new (serviceWith(Transactional(options)))()).call(work),
    };
  });
  afterAll(async () => {
    for (const close of closers.reverse()) await close();
  });

  /** The notes that were stored since it was last asked. */
  const stored = async () => (await database.query('DELETE FROM note RETURNING text')).map(({ text }) => text).sort();
  beforeEach(stored);

  /** The notes that outlive a caller which does `work` and then fails. */
  async function survivors(library, work) {
    await expect(library.under({}, () => library.write('caller').then(work).then(decline))).rejects.toBe(declined);
    return stored();
  }
  const isolationOn = async (client) => (await client.query('SHOW transaction_isolation'))[0].transaction_isolation;
  const store = () => TransactionContext.getStore()!;

  describe.each(['typeorm-transactional', '@nestjs-cls/transactional'])('from %s', (name) => {
    let peer;
    beforeAll(() => void (peer = libraries[name]));
    /** What `scenario` gives there, and what it gives here. */
    const onBoth = async (scenario) => [await scenario(peer), await scenario(ours)];

    it.each([
      ['REQUIRED', [], []],
      ['REQUIRES_NEW', ['inner'], []],
      ['SUPPORTS', [], ['inner']],
      ['NOT_SUPPORTED', ['inner'], ['inner']],
      ['MANDATORY', [], 'refused'],
      ['NEVER', 'refused', ['inner']],
    ])('keeps the meaning of %s', async (propagation, inside, outside) => {
      const outcomes = await onBoth(async ({ under, write }) => {
        const inner = (then?) => under({ propagation }, () => write('inner').then(then));
        const outcomeOf = async (call) => ((await failureOf(call)) === declined ? stored() : 'refused');
        return [await outcomeOf(under({}, () => inner().then(decline))), await outcomeOf(inner(decline))];
      });
      expect(outcomes).toEqual(Array(2).fill([inside, outside]));
    });

    it('keeps the isolation level', async () => {
      const levels = await onBoth(({ under, client }) =>
        under({ isolation: 'SERIALIZABLE' }, () => isolationOn(client())),
      );
      expect(levels).toEqual(['serializable', 'serializable']);
    });

    it('covers only the named connection', async () => {
      const left = await onBoth(({ under, write, writeReport }) => {
        const work = () => Promise.all([write('main'), writeReport('report')]).then(decline);
        return failureOf(under({ connection: 'reporting' }, work)).then(stored);
      });
      expect(left).toEqual([['main'], ['main']]);
    });

    it('needs REQUIRES_NEW to keep dataSource.transaction() independent', async () => {
      const audit = ({ source }) => source.transaction((own) => own.insert('note', { text: 'audit' }));
      expect(await onBoth((library) => survivors(library, () => audit(library)))).toEqual([['audit'], []]);
      const moved = () => manager.run({ propagation: 'REQUIRES_NEW' }, () => audit(ours));
      expect(await survivors(ours, moved)).toEqual(['audit']);
    });

    it("needs detach to keep a query runner's transaction independent", async () => {
      async function audit(runner) {
        await runner.startTransaction();
        await runner.manager.insert('note', { text: 'audit' });
        await runner.commitTransaction();
        await runner.release();
      }
      const left = await onBoth((library) => survivors(library, () => audit(library.source.createQueryRunner())));
      expect(left).toEqual([['audit'], []]);
      const moved = () => audit(TransactionContext.detach(() => ours.source.createQueryRunner()));
      expect(await survivors(ours, moved)).toEqual(['audit']);
    });

    it('needs detach for a long-lived client that is first opened in a request which rolls back', async () => {
      async function hearLater(library, opening = (open) => open()) {
        let channel;
        const written = latch();
        const open = () => {
          channel = new MessageChannel();
          channel.port1.on('message', (text) => written.open(failureOf(library.write(text))));
        };
        await survivors(library, () => opening(open));
        channel.port2.postMessage('heard');
        const error = await written.opened;
        await (channel.port1.close(), once(channel.port1, 'close'));
        return error ?? stored();
      }
      expect(await onBoth(hearLater)).toEqual([['heard'], expect.any(TransactionClosedError)]);
      expect(await hearLater(ours, TransactionContext.detach)).toEqual(['heard']);
    });

    /** The class of the error that the owner throws, and what was stored. */
    const outcomeOf = async (owner) => [(await failureOf(owner))?.constructor, await stored()];

    it('throws where the caught error of a joined method left half its work', async () => {
      const order = ({ under, write }, options = {}) =>
        outcomeOf(
          under({}, () => write('order').then(() => failureOf(under(options, () => write('half').then(decline))))),
        );
      expect(await onBoth(order)).toEqual([
        [undefined, ['half', 'order']],
        [UnexpectedRollbackError, []],
      ]);
      expect(await order(ours, { propagation: 'NESTED' })).toEqual([undefined, ['order']]);
    });

    it('throws where a swallowed statement lost everything', async () => {
      const order = ({ under, write }, around = (again) => again()) =>
        outcomeOf(under({}, () => write('order').then(() => failureOf(around(() => write('order'))))));
      expect(await onBoth(order)).toEqual([
        [undefined, []],
        [UnexpectedRollbackError, []],
      ]);
      expect(await order(ours, (again) => manager.run({ propagation: 'NESTED' }, again))).toEqual([
        undefined,
        ['order'],
      ]);
    });

    it('throws where a write after the rollback was stored alone', async () => {
      async function writeLate(library, starting = (work) => work()) {
        const ended = latch();
        let late;
        await survivors(library, () => void (late = starting(() => ended.opened.then(() => library.write('late')))));
        ended.open();
        return outcomeOf(late);
      }
      expect(await onBoth(writeLate)).toEqual([
        [undefined, ['late']],
        [TransactionClosedError, []],
      ]);
      expect(await writeLate(ours, TransactionContext.detach)).toEqual([undefined, ['late']]);
    });

    it("throws where a joining method's stricter isolation was ignored", async () => {
      const strict = { isolation: 'SERIALIZABLE' };
      const join = ({ under, client }, owner = {}) =>
        under(owner, () => under(strict, () => isolationOn(client()))).catch((error) => error);
      expect(await onBoth(join)).toEqual(['read committed', expect.any(IllegalTransactionStateError)]);
      expect(await join(ours, strict)).toBe('serializable');
    });
  });

  describe('from typeorm-transactional only', () => {
    let peer;
    beforeAll(() => void (peer = libraries['typeorm-transactional']));

    it('needs REQUIRES_NEW where it said NESTED', async () => {
      const inner = (library, propagation) =>
        survivors(library, () => library.under({ propagation }, () => library.write('inner')));
      expect(await inner(peer, 'NESTED')).toEqual(['inner']);
      expect(await inner(ours, 'NESTED')).toEqual([]);
      expect(await inner(ours, 'REQUIRES_NEW')).toEqual(['inner']);
    });

    it.each(['isolationLevel', 'connectionName', 'name'])('is refused for a leftover %s', (option) => {
      expect(() => serviceWith(Transactional({ [option]: 'SERIALIZABLE' }))).toThrow(`unknown option '${option}'`);
    });

    it('has run() for runInTransaction, with the options first', async () => {
      expect(await tt.runInTransaction(() => isolationOn(peer.source), { isolationLevel: 'SERIALIZABLE' })).toBe(
        'serializable',
      );
      expect(await manager.run({ isolation: 'SERIALIZABLE' }, () => isolationOn(ours.source))).toBe('serializable');
      await expect(manager.run(() => {}, { isolation: 'SERIALIZABLE' })).rejects.toThrow(TypeError);
    });

    it('has a function around run() for wrapInTransaction', async () => {
      const fail = (library) => (text) => library.write(text).then(() => Promise.reject(text));
      const there = tt.wrapInTransaction(fail(peer));
      const here = (...args: [string]) => manager.run(() => fail(ours)(...args));
      for (const wrapped of [there, here]) expect([await failureOf(wrapped('a')), await stored()]).toEqual(['a', []]);
    });

    it.each([
      ['a commit', () => {}, [['commit'], ['complete', undefined]]],
      [
        'a rollback',
        decline,
        [
          ['rollback', declined],
          ['complete', declined],
        ],
      ],
    ])('calls the same hooks after %s, and gives the completion hook its error second', async (_, end, expected) => {
      const [there, here, statuses]: unknown[][] = [[], [], []];
      await failureOf(
        peer.under({}, () => {
          tt.runOnTransactionCommit(() => there.push(['commit']));
          tt.runOnTransactionRollback((error) => there.push(['rollback', error]));
          tt.runOnTransactionComplete((error) => there.push(['complete', error]));
          return end();
        }),
      );
      // There the caller goes on before the hooks have run.
      expect(there).toEqual([]);
      await until(() => expect(there).toEqual(expected));
      await failureOf(
        ours.under({}, () => {
          store().afterCommit(() => here.push(['commit']));
          store().afterRollback((error) => here.push(['rollback', error]));
          store().afterCompletion((status, error) => (statuses.push(status), here.push(['complete', error])));
          return end();
        }),
      );
      expect(here).toEqual(expected);
      expect(statuses).toEqual([end === decline ? 'rolled-back' : 'committed']);
    });

    it.each(['SUPPORTS', 'NOT_SUPPORTED', 'NEVER'])('has no store for a commit hook under %s', async (propagation) => {
      const ran: string[] = [];
      // With no transaction to suspend, the peer's NOT_SUPPORTED refuses hooks.
      const call = ({ under }, work) =>
        propagation === 'NOT_SUPPORTED' ? under({}, () => under({ propagation }, work)) : under({ propagation }, work);
      await call(peer, () => tt.runOnTransactionCommit(() => ran.push('there')));
      await until(() => ran.length > 0);
      await call(ours, () => TransactionContext.getStore()?.afterCommit(() => ran.push('skipped')));
      const onCommit = (hook) => {
        const current = TransactionContext.getStore();
        return current ? current.afterCommit(hook) : hook();
      };
      await call(ours, () => onCommit(() => ran.push('here')));
      expect(ran).toEqual(['there', 'here']);
    });
  });

  describe('from @nestjs-cls/transactional only', () => {
    let peer;
    beforeAll(() => void (peer = libraries['@nestjs-cls/transactional']));

    it('has the plain client for the injected transaction, and NOT_SUPPORTED for the plain client', async () => {
      const plain = ({ source }) => source.manager.insert('note', { text: 'plain' });
      expect(await survivors(peer, () => peer.injected().insert('note', { text: 'injected' }))).toEqual([]);
      expect(await survivors(peer, () => plain(peer))).toEqual(['plain']);
      expect(await survivors(ours, () => plain(ours))).toEqual([]);
      const moved = () => manager.run({ propagation: 'NOT_SUPPORTED' }, () => plain(ours));
      expect(await survivors(ours, moved)).toEqual(['plain']);
    });

    it('keeps NESTED a savepoint', async () => {
      for (const library of [peer, ours]) {
        const nested = (then?) => library.under({ propagation: 'NESTED' }, () => library.write('inner').then(then));
        expect(await survivors(library, () => nested())).toEqual([]);
        await library.under({}, () => library.write('order').then(() => failureOf(nested(decline))));
        expect(await stored()).toEqual(['order']);
      }
    });

    it("is refused for the decorator's arguments as they were", async () => {
      await expect(ours.under(cls.Propagation.RequiresNew, () => {})).rejects.toThrow("connection 'REQUIRES_NEW'");
      expect(() => (Transactional as any)('reporting', cls.Propagation.RequiresNew)).toThrow(TypeError);
    });

    it('has run() and getStore() for the methods of the host', async () => {
      const there = {
        within: (work) => host.withTransaction(work),
        without: (work) => host.withoutTransaction(work),
        isActive: () => host.isTransactionActive(),
        write: peer.write,
      };
      const here = {
        within: (work) => manager.run(work),
        without: (work) => manager.run({ propagation: 'NOT_SUPPORTED' }, work),
        isActive: () => TransactionContext.getStore('default') !== undefined,
        write: ours.write,
      };
      for (const { within, without, isActive, write } of [there, here]) {
        const note = (where) => write(`${where}: ${isActive()}`);
        await failureOf(within(() => note('within').then(() => without(() => note('without')).then(decline))));
        expect([await stored(), await within(async () => isActive())]).toEqual([['without: false'], true]);
      }
      expect(await peer.under({ connection: 'reporting' }, there.isActive)).toBe(false);
      expect(await ours.under({ connection: 'reporting' }, here.isActive)).toBe(false);
    });

    it('has defaults for defaultTxOptions', async () => {
      const strict = peer.hostOf('strict');
      expect(await strict.withTransaction(() => isolationOn(strict.tx))).toBe('serializable');
      const source = await open(typeorm);
      const adapters = new TypeOrmTransactionAdapter(source);
      const moved = new TransactionManager({ adapters, defaults: { isolation: 'SERIALIZABLE' } });
      expect(await moved.run(() => isolationOn(source))).toBe('serializable');
    });

    it("keeps ClsModule's values, in the transaction and its hooks", async () => {
      const seen: unknown[] = [];
      const look = () => seen.push(request.get('user'));
      await request.runWith({ user: 7 }, () =>
        manager.run(() => (store().afterCommit(look), ours.write('a').then(look))),
      );
      expect(seen).toEqual([7, 7]);
    });
  });
});

describe('a unit test with no database', () => {
  it('has TransactionalTestingModule for the no-op adapter, and for a mocked decorator', async () => {
    const plugin = new cls.ClsPluginTransactional({
      connectionName: 'unit',
      adapter: new cls.NoOpTransactionalAdapter({ tx: {}, disableWarning: true }),
    });
    for (const [module, Service] of [
      [ClsModule.forRoot({ plugins: [plugin] }), serviceWith(cls.Transactional('unit'))],
      [TransactionalTestingModule.register(), serviceWith(Transactional())],
    ] as any) {
      const app = await start([module], [Service]);
      expect(await app.get(Service).call(() => 'ran')).toBe('ran');
      await app.close();
    }
  });
});
