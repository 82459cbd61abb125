import { TransactionContext } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import { guardPool, openSideConnectionOf, undoAll, type Driver, type DriverConnection } from '@oncommit/sql/kit';
import type { DrizzleGate } from '../orm/drizzle-internals.js';
import { POOL_REMEDY, type Adapter, type Server } from '../orm/server.js';

type Client = Record<string, (...args: unknown[]) => unknown>;

/** One connection of the driver, and how to hand it back. */
interface PooledConnection {
  readonly native: object;
  giveBack(): void;
}

/** What differs between node-postgres and mysql2. */
export interface QueryDriver extends Pick<Server, 'isPool' | 'newTransaction'> {
  readonly driver: Driver;
  /** The client's methods that run a statement. */
  readonly methods: readonly string[];
  /** The object and the method that every connection of `pool` is asked of. */
  lenderOf(pool: object): [lender: object, method: string];
  take(pool: object): Promise<PooledConnection>;
  /** The connection behind a client that is no pool. */
  soleConnectionOf(client: object): object;
  call(connection: DriverConnection, method: string, query: unknown, values: unknown): Promise<unknown>;
}

/** The connection behind each client that is no pool. A second adapter would find its `query` replaced already. */
const soleConnections = new WeakMap<object, object>();

/** For a driver whose client has methods that take a statement and its values, and send them at once. */
export function queryServer(own: QueryDriver): Server {
  const { driver, methods, isPool } = own;

  function send(
    adapter: Adapter,
    gate: DrizzleGate,
    method: string,
    query: unknown,
    values: unknown,
  ): Promise<unknown> {
    const { text, sql = text ?? '' } = (typeof query === 'string' ? { text: query } : query) as Record<string, string>;
    return adapter.send(gate, sql, (connection) => own.call(connection, method, query, values));
  }

  function guard(adapter: Adapter, pool: object): () => void {
    const [lender, method] = own.lenderOf(pool);
    return guardPool(adapter, lender as Client, method, { remedy: POOL_REMEDY });
  }

  return {
    dialect: driver.dialect,
    isPool,
    newTransaction: own.newTransaction,
    openSideConnection: openSideConnectionOf,

    check(client) {
      if (!isPool(client) && !soleConnections.has(client)) soleConnections.set(client, own.soleConnectionOf(client));
    },

    async borrow(client, log, options) {
      const sole = soleConnections.get(client);
      const { native, giveBack } = sole
        ? { native: sole, giveBack() {} }
        : await TransactionContext.detach(() => own.take(client));
      const release = (broken: boolean): void => {
        if (broken) driver.close?.(native);
        giveBack();
      };
      return driver.borrow(native, { release, log }, options);
    },

    join: (client, adapter, gateNow) =>
      undoAll(
        isPool(client) ? guard(adapter, client) : undefined,
        ...methods.map((method) =>
          overrideMethod(client as Client, method, (original) => (...args) => {
            const gate = (args[0] as { submit?: unknown } | undefined)?.submit ? undefined : gateNow();
            if (!gate) return original(...args);
            const done = typeof args.at(-1) === 'function' ? (args.pop() as Client[string]) : undefined;
            const sending = send(adapter, gate, method, args[0], args[1]);
            const sent = gate.transactional ? sending : sending.finally(() => gate.release());
            return done ? void sent.then((result) => done(null, result), done) : sent;
          }),
        ),
      ),

    clientOn(_, adapter, gate) {
      const client: Client = {};
      for (const method of methods) client[method] = (query, values) => send(adapter, gate, method, query, values);
      return client;
    },
  };
}
