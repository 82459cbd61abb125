import { type PgClient, type PgConnection } from '@oncommit/sql';
import { drivers, queryPg, undivertedPgClient } from '@oncommit/sql/kit';
import { newMysqlTransaction, newPgTransaction } from '../orm/drizzle-internals.js';
import type { Server } from '../orm/server.js';
import { postgresJs } from '../postgres-js/postgres-js-server.js';
import { queryServer } from './query-server.js';

type MysqlCall = (query: unknown, values: unknown, done: (error: unknown, ...result: unknown[]) => void) => void;

const nodePostgres = queryServer({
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
  newTransaction: newPgTransaction,
});

const mysql2 = queryServer({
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
  newTransaction: newMysqlTransaction,
});

/** By the kind of Drizzle's session. */
export const SERVERS: Readonly<Record<string, Server | undefined>> = {
  NodePgSession: nodePostgres,
  PostgresJsSession: postgresJs,
  MySql2Session: mysql2,
};
