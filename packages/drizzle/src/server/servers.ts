import { type PgClient, type PgConnection } from '@oncommit/sql';
import { drivers, queryPg, undivertedPgClient, type Driver, type DriverConnection } from '@oncommit/sql/kit';
import { MySqlTransaction } from 'drizzle-orm/mysql-core';
import { PgTransaction } from 'drizzle-orm/pg-core';
import type { DrizzleDatabase, OrmSession } from '../orm/drizzle-internals.js';

/** One connection of the driver, and how to hand it back. */
export interface PooledConnection {
  readonly native: object;
  giveBack(): void;
}

/** What differs between node-postgres and mysql2. */
export interface Server {
  readonly driver: Driver;
  /** The client's methods that run a statement. */
  readonly methods: readonly string[];
  /** The object and the method that every connection of `pool` is asked of. */
  lenderOf(pool: object): [lender: object, method: string];
  isPool(client: object): boolean;
  take(pool: object): Promise<PooledConnection>;
  /** The connection behind a client that is no pool. */
  soleConnectionOf(client: object): object;
  call(connection: DriverConnection, method: string, query: unknown, values: unknown): Promise<unknown>;
  newTransaction(dialect: object, session: OrmSession): DrizzleDatabase;
}

type TransactionClass = new (...args: unknown[]) => DrizzleDatabase;
type MysqlCall = (query: unknown, values: unknown, done: (error: unknown, ...result: unknown[]) => void) => void;

const nodePostgres: Server = {
  driver: drivers.pg,
  methods: ['query'],
  lenderOf: (pool) => [pool, 'connect'],
  isPool: (client) => 'totalCount' in client,
  async take(pool) {
    const native = await (pool as { connect(): Promise<{ release(): void }> }).connect();
    return { native, giveBack: native.release };
  },
  soleConnectionOf: (client) => undivertedPgClient(client as PgClient),
  call: (connection, _, query, values) =>
    queryPg(connection as PgConnection, query as string, values as unknown[]) as Promise<unknown>,
  newTransaction: (dialect, session) =>
    new (PgTransaction as unknown as TransactionClass)(dialect, session, session.schema),
};

const mysql2: Server = {
  driver: drivers.mysql2,
  methods: ['query', 'execute'],
  lenderOf: (pool) => [(pool as { pool: object }).pool, 'getConnection'],
  isPool: (client) => 'getConnection' in client,
  take: (pool) =>
    new Promise((resolve, reject) => {
      type Pool = { getConnection(done: (error: unknown, native: { release(): void }) => void): void };
      (pool as { pool: Pool }).pool.getConnection((error, native) =>
        error ? reject(error) : resolve({ native, giveBack: () => native.release() }),
      );
    }),
  soleConnectionOf: (client) => (client as { connection: object }).connection,
  // The driver's promise form would drop the error's `fatal` flag.
  call: ({ native }, method, query, values) =>
    new Promise((resolve, reject) => {
      const send = (native as unknown as Record<string, MysqlCall>)[method];
      send?.call(native, query, values, (error, ...result) => (error ? reject(error) : resolve(result)));
    }),
  newTransaction: (dialect, session) =>
    new (MySqlTransaction as unknown as TransactionClass)(dialect, session, session.schema, 0, session.mode),
};

/** By the kind of Drizzle's session. */
export const SERVERS: Readonly<Record<string, Server | undefined>> = {
  NodePgSession: nodePostgres,
  MySql2Session: mysql2,
};
