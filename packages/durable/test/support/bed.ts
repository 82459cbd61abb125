import { Logger } from '@nestjs/common';
import {
  MemoryTransactionAdapter,
  TransactionalEventPublisher,
  TransactionContext,
  TransactionManager,
} from '@oncommit/core';
import { defineDurableFunction, DurableRuns } from '@oncommit/durable';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createDatabase } from '@test/support/databases';
import { until } from '@test/support/waiting';
import { DataSource } from 'typeorm';

const SERIAL = { postgres: 'serial', mysql: 'integer AUTO_INCREMENT', sqlite: 'integer' };
const TABLES = ['deliveries', 'listeners', 'relays', 'durable_runs', 'durable_steps', 'durable_signals'];

export const STORES = ['postgres', 'mysql', 'sqlite', 'memory'];
export const ONCE = { maxAttempts: 1 };
/** For a test that needs a relay of its own. */
export const RELAY = { relay: { pollInterval: 20, shutdownGrace: 0 } };

/** The function that most tests run, with the id 'a'. */
export const Job = defineDurableFunction<any, any>('job');

/**
 * One store for a suite, emptied after each test. `open` makes an instance of an application on it, which delivers only
 * in `drain` unless it is given `relay`. `write` is a step's effect in the database, and `effects` reads the committed ones.
 */
export function useBed(kind) {
  let memory, remembered, prepared;
  const opened = [];
  const bed = {
    kind,
    database: undefined,
    logs: [],
    /** Two connections to one SQLite file would block each other's event loop, and one serves a transaction at a time. */
    itWithConnections: kind === 'sqlite' ? () => {} : it,
    itWithSql: kind === 'memory' ? () => {} : it,

    async open({ typeOrm = {}, transactions = {}, ...options }: any = {}) {
      const dataSource = bed.database && new DataSource({ ...bed.database.typeOrm, poolSize: 8, ...typeOrm });
      await dataSource?.initialize();
      const adapters = dataSource ? new TypeOrmTransactionAdapter(dataSource) : memory;
      const manager = new TransactionManager({ adapters, ...transactions });
      await manager.runtime.start();
      const retry = { maxAttempts: 3, strategy: 'fixed', initialDelay: 0 };
      const outbox = new Outbox(manager, { relay: false, retry, ...options });
      const runs = new DurableRuns(outbox);
      const publisher = new TransactionalEventPublisher(manager);
      let closing;
      const app = {
        dataSource,
        manager,
        outbox,
        runs,
        engine: engineOf(outbox),
        publish: (event, payload?, publishOptions?) => publisher.publish(event, payload, publishOptions),
        async write(text) {
          if (!dataSource)
            return manager.run(() => TransactionContext.getStore().afterCommit(() => remembered.push(`${text}`)));
          await dataSource.query(`INSERT INTO effects (text) VALUES (${kind === 'postgres' ? '$1' : '?'})`, [
            `${text}`,
          ]);
        },
        /** Gives `Job` its code. */
        async define(body, functionOptions = {}) {
          await runs.register(Job, functionOptions, body);
          prepared ||= !options.tablePrefix && !options.schema;
          return app;
        },
        start: (input?, id = 'a') => runs.start(Job, input, { id }),
        get: (id = 'a') => runs.get(Job, id),
        /** Runs all that is due, and gives the run as it then is. */
        async drain(id = 'a') {
          await outbox.drain();
          return app.get(id);
        },
        async run(input?, id = 'a') {
          await app.start(input, id);
          return app.drain(id);
        },
        async advance(duration, id = 'a') {
          await app.engine.advanceTime(duration);
          return app.drain(id);
        },
        reaches: (status, id = 'a') =>
          until(async () => {
            const run = await app.get(id);
            expect(run).toMatchObject({ status });
            return run;
          }),
        async prune() {
          for (const chore of app.engine.chores) while ((await chore(500)) >= 500);
        },
        close: () => (closing ??= outbox.stop().then(() => dataSource?.destroy())),
      };
      opened.push(app);
      await outbox.start();
      return app;
    },

    /** Ends an instance, and starts one with other code on the same store and clock. */
    async deploy(app, bodyOf, functionOptions?) {
      await app.close();
      const next = await bed.open();
      await next.engine.advanceTime(app.engine.clockOffset);
      return next.define(bodyOf(next), functionOptions);
    },

    async effects() {
      if (!bed.database) return [...remembered];
      return (await bed.database.query('SELECT text FROM effects ORDER BY id')).map(({ text }) => text);
    },

    async reset() {
      await Promise.all(opened.splice(0).map((app) => app.close()));
      const tables = ['effects', ...(prepared ? TABLES.map((name) => `oncommit_${name}`) : [])];
      for (const table of tables) await bed.database?.query(`DELETE FROM ${table}`);
      [memory, remembered, bed.logs] = [new MemoryTransactionAdapter(), [], []];
    },
  };

  beforeAll(async () => {
    const log = (message) => void bed.logs.push(message);
    Logger.overrideLogger({ log, warn: log, error: log });
    if (kind !== 'memory') {
      bed.database = await createDatabase(kind);
      if (kind === 'sqlite') await bed.database.query('PRAGMA journal_mode = WAL');
      await bed.database.query(`CREATE TABLE effects (id ${SERIAL[kind]} PRIMARY KEY, text varchar(200))`);
    }
    await bed.reset();
  });
  afterEach(() => bed.reset());
  afterAll(() => bed.database?.drop());
  return bed;
}

export const range = (length) => Array.from({ length }, (_, index) => index);

export const fail = (message = 'no', fields = {}) => {
  throw Object.assign(new Error(message), fields);
};

export const never = () => new Promise(() => {});

/** Rejects with the signal's reason once that aborts, as a well-behaved client does. */
export const aborted = (signal) =>
  new Promise((_, reject) => {
    if (signal.aborted) reject(signal.reason);
    signal.addEventListener('abort', () => reject(signal.reason));
  });
