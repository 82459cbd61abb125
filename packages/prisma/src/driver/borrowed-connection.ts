import { TransactionClosedError, TransactionError, type Damage } from '@oncommit/core';
import type { SqlConnection } from '@oncommit/sql';
import type { Operation, PrismaConnection } from '../orm/prisma-connection.js';
import type { OperationRecord } from './proxy-transaction.js';
import type { ProxyPool } from './proxy-pool.js';

export interface BorrowedConnection extends PrismaConnection {
  /** Takes it away from its borrower, as Prisma disconnects. */
  revoke(): void;
}

/** The statements of the operation that failed with an error. */
const recordsByError = new WeakMap<object, OperationRecord>();

/** Lets Prisma's operations run on a connection of the driver's. It leaves `borrowed` when it is released. */
export function borrowedConnection(
  connection: SqlConnection,
  client: unknown,
  proxies: ProxyPool,
  borrowed: Set<unknown>,
): BorrowedConnection {
  const [damageOf, release] = [connection.damageOf, connection.release];
  return Object.assign(connection, {
    async perform<T>(operation: Operation<T>): Promise<T> {
      const open = proxies.take() ?? (await proxies.make());
      if (!open || connection.failure !== undefined) throw connection.failure ?? disconnected();
      const record = open.proxy.start(client);
      try {
        const result = await operation(open.transaction);
        open.proxy.stop();
        proxies.putBack(open);
        return result;
      } catch (error) {
        await record.latest?.catch(() => undefined);
        open.proxy.stop();
        // The operation's other branches may have a few steps left, and must find the proxy stopped.
        setImmediate(() => proxies.putBack(open));
        throw explained(error, record);
      }
    },

    /** Many of Prisma's errors, such as "record not found", are its own verdict on statements that went well. */
    async damageOf(error: unknown): Promise<Damage> {
      const record = recordsByError.get(error as object);
      const damage = record && record.driverError === undefined ? 'statement' : await damageOf.call(connection, error);
      // Outside a transaction a nested write is all or nothing, so half of one must not be committed here either.
      return damage === 'statement' && record?.wrote ? 'scope' : damage;
    },

    release(broken: boolean): void {
      if (borrowed.delete(connection)) release.call(connection, broken);
    },

    revoke(): void {
      connection.failure ??= disconnected();
      connection.release(true);
    },
  });
}

/** Prisma drops the driver's error, which tells what the failure took with it and whether a retry may help. */
function explained(error: unknown, record: OperationRecord): unknown {
  const { driverError } = record;
  if (driverError instanceof TransactionError) return driverError;
  if (typeof error !== 'object' || error === null) return error;
  recordsByError.set(error, record);
  if (driverError === undefined || driverError === error) return error;
  return Object.defineProperty(error, 'driverError', { value: driverError, configurable: true });
}

function disconnected(): TransactionClosedError {
  return new TransactionClosedError(
    'Prisma was disconnected while a transaction was open, which rolled it back. Call $disconnect() last, in ' +
      'onApplicationShutdown.',
  );
}
