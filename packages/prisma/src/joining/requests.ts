import { TransactionContext, type Gate } from '@oncommit/core';
import { overrideMethod, type SqlAdapter } from '@oncommit/sql';
import { isBinding, overrideShared } from '@oncommit/sql/kit';
import { mayHaveWritten } from '../engine/partial-writes.js';
import { OUTSIDE } from '../engine/raw-sql.js';
import type { Operation, PrismaConnection } from '../orm/prisma-connection.js';
import { LookupBatch } from './lookup-batch.js';
import type { InternalClient, PrismaTransaction, Request } from '../orm/prisma-internals.js';
import { gateOf, type PrismaSession } from './prisma-session.js';

interface Adapter extends Pick<SqlAdapter<unknown, PrismaConnection>, 'gate' | 'send'> {
  untilSourceKnown(): Promise<void> | undefined;
}

const WRITES = /^(create|update|upsert|delete)/;

/** Named by a request only for its extensions to see. It runs wherever the code that sends it on is. */
const AMBIENT: PrismaTransaction = { kind: 'itx', id: 'ambient' };

/**
 * Sends each of Prisma's operations through a gate, as one statement. This is the last point at which an operation is
 * still in its caller's async context: from here on Prisma batches it with those of other callers, unless it names a
 * transaction. Returns what undoes it.
 */
export function joinRequests(adapter: Adapter, client: InternalClient): () => void {
  const handler = client._requestHandler;
  return overrideMethod(handler, 'request', (send) => {
    function through(gate: Gate<PrismaConnection>, request: Request): Promise<unknown> {
      const operation: Operation<unknown> = (transaction) => send({ ...request, transaction });
      const session = gate.session as PrismaSession | undefined;
      if (session && request.action.startsWith('findUnique')) {
        const key = handler.dataloader.options.batchBy({ ...request, transaction: undefined });
        if (key) return lookupsOf(session, key).add(operation);
      }
      // A later lookup must not run ahead of this operation.
      if (session) session.lookups = undefined;
      // One write can be several statements, and Prisma leaves those to the transaction that the request names.
      if (!session && WRITES.test(request.action)) {
        return gate.transaction({}, (own) => through((own as PrismaSession).gate, request));
      }
      // Prisma writes a model's SQL itself, so that needs none of the checks for statements that end a transaction.
      if (request.modelName) {
        return gate.execute((connection) =>
          connection.perform(operation, (error) => mayHaveWritten(client, request, error)),
        );
      }
      const sql = String(request.protocolQuery.query.arguments?.query);
      return adapter.send(
        gate,
        sql,
        (connection) => connection.performRaw?.(operation, sql) ?? connection.perform(operation),
      );
    }

    async function join(gate: Gate<PrismaConnection>, request: Request): Promise<unknown> {
      try {
        const finding = adapter.untilSourceKnown();
        if (finding) await finding;
        return await through(gate, request);
      } finally {
        gate.release();
      }
    }

    return (given) => {
      const request = given.transaction === AMBIENT ? { ...given, transaction: undefined } : given;
      const { transaction } = request;
      if (transaction === OUTSIDE) return TransactionContext.detach(() => send({ ...request, transaction: undefined }));
      const gate = transaction ? gateOf(transaction) : adapter.gate();
      return gate ? join(gate, request) : send(request);
    };
  });
}

/**
 * Prisma's extension for read replicas, which adds `$primary`, hands a read to another client unless its request names
 * a transaction. Returns what undoes it.
 */
export function keepReadsFromReplicas(adapter: Adapter, client: InternalClient): () => void {
  return overrideShared(client, '_request', (caller, original, operation) => {
    const replicated = caller._extensions.getAllClientExtensions()?.$primary !== undefined;
    const gate = replicated && !operation.transaction ? adapter.gate() : undefined;
    return original(isBinding(gate) ? { ...operation, transaction: AMBIENT } : operation);
  });
}

function lookupsOf(session: PrismaSession, key: string): LookupBatch {
  const waiting = (session.lookups ??= new Map<string, LookupBatch>()).get(key);
  if (waiting?.open) return waiting;
  const lookups = new LookupBatch(session.gate);
  session.lookups.set(key, lookups);
  return lookups;
}
