import { AsyncResource } from 'node:async_hooks';
import { TransactionContext } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import { undoAll } from '@oncommit/sql/kit';
import { refuseEscape, type Ambient } from '../orm/prisma-connection.js';
import type { InternalClient, Request } from '../orm/prisma-internals.js';

const CONTEXT = Symbol('context');
type QueuedRequest = Request & { [CONTEXT]?: AsyncResource };

/**
 * Refuses what reaches Prisma's queue or engine from a transaction without naming it, since that would run on the pool
 * and commit by itself. Returns what undoes it.
 */
export function guardEngine(ambient: Ambient, { _engine: engine, _requestHandler }: InternalClient): () => void {
  const { dataloader } = _requestHandler;
  const inTransaction = (): boolean => ambient.gate()?.transactional === true;

  return undoAll(
    overrideMethod(dataloader, 'request', (queue) => {
      const queueWithContext = (request: QueuedRequest): Promise<unknown> => {
        request[CONTEXT] = new AsyncResource('oncommit.prisma');
        return queue(request);
      };
      return (request) => {
        if (request.transaction?.kind === 'itx') return queueWithContext(request);
        return inTransaction() ? refuseEscape() : TransactionContext.detach(() => queueWithContext(request));
      };
    }),
    // Prisma sends all the requests of a tick in the context of the first, which may be another caller's transaction.
    overrideMethod(dataloader.options, 'singleLoader', (send) => (request) => inContextOf(request, send, request)),
    overrideMethod(dataloader.options, 'batchLoader', (send) => (requests) => inContextOf(requests[0], send, requests)),

    overrideMethod(engine, 'request', (send) => (query, options) => {
      return !options?.interactiveTransaction && inTransaction() ? refuseEscape() : send(query, options);
    }),
    overrideMethod(engine, 'requestBatch', (send) => (queries, options) => {
      return options?.transaction?.kind !== 'itx' && inTransaction() ? refuseEscape() : send(queries, options);
    }),
    overrideMethod(engine as unknown as Record<'transaction', Method>, 'transaction', (send) => (action, ...rest) => {
      return action === 'start' && inTransaction() ? refuseEscape() : send(action, ...rest);
    }),
  );
}

type Method = (...args: unknown[]) => Promise<unknown>;

function inContextOf<T>(
  request: QueuedRequest | undefined,
  send: (what: T) => Promise<unknown>,
  what: T,
): Promise<unknown> {
  const context = request?.[CONTEXT];
  return context ? context.runInAsyncScope(send, undefined, what) : send(what);
}
