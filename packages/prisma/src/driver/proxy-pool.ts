import { AsyncLocalStorage } from 'node:async_hooks';
import { TransactionContext } from '@oncommit/core';
import { overrideMethod } from '@oncommit/sql';
import {
  NO_LIMIT,
  type DriverAdapterFactory,
  type Engine,
  type InternalClient,
  type PrismaTransaction,
} from '../orm/prisma-internals.js';
import { ProxyTransaction } from './proxy-transaction.js';

/** A proxy, and the transaction that Prisma knows it by. */
export interface OpenProxy {
  readonly proxy: ProxyTransaction;
  readonly transaction: PrismaTransaction;
}

/** Far below `NO_LIMIT`, so that Prisma's timer never ends a proxy that is in use. */
const LIFETIME = 24 * 60 * 60 * 1000;

/** Tells a driver adapter that the transaction which is starting is to be a proxy. */
const proxyRequests = new AsyncLocalStorage<{ proxy?: ProxyTransaction }>();
let pendingRequests = 0;

const watchedFactories = new WeakSet<object>();
const poolsByEngine = new WeakMap<Engine, ProxyPool>();

/** The proxy transactions of one Prisma client. They are reused, since Prisma's start of a transaction is not cheap. */
export class ProxyPool {
  private readonly idle: OpenProxy[] = [];

  private constructor(private readonly engine: Engine) {}

  /** Prisma keeps its driver adapter private, so only one that it connects after this call can give proxies. */
  static of({ _engine: engine, _engineConfig: config }: InternalClient): ProxyPool {
    watch(config.adapter as DriverAdapterFactory);
    const pool = poolsByEngine.get(engine) ?? new ProxyPool(engine);
    poolsByEngine.set(engine, pool);
    return pool;
  }

  /** An idle one, if there is any. */
  take(): OpenProxy | undefined {
    for (let open = this.idle.pop(); open; open = this.idle.pop()) {
      if (open.proxy.ended) continue;
      if (performance.now() - open.proxy.madeAt < LIFETIME) return open;
      this.engine.transaction('rollback', {}, open.transaction).catch(() => undefined);
    }
    return undefined;
  }

  putBack(open: OpenProxy): void {
    this.idle.push(open);
  }

  /** A new one, connecting Prisma if need be. Undefined if its driver adapter was connected too early to give any. */
  make(): Promise<OpenProxy | undefined> {
    // Its timer and the pool's first sockets outlive the transaction that happens to ask.
    return TransactionContext.detach(() => this.start());
  }

  private async start(): Promise<OpenProxy | undefined> {
    await this.engine.start();
    const request: { proxy?: ProxyTransaction } = {};
    const limits = { maxWait: NO_LIMIT, timeout: NO_LIMIT };
    pendingRequests++;
    try {
      const { id } = await proxyRequests.run(request, () => this.engine.transaction('start', {}, limits));
      if (request.proxy) return { proxy: request.proxy, transaction: { kind: 'itx', id } };
      await this.engine.transaction('rollback', {}, { id });
      return undefined;
    } finally {
      // Every storage that is enabled costs a little on each promise of the process.
      if (--pendingRequests === 0) proxyRequests.disable();
    }
  }
}

/** This is never undone: it changes nothing for the transactions that Prisma starts for itself. */
function watch(factory: DriverAdapterFactory): void {
  if (watchedFactories.has(factory)) return;
  watchedFactories.add(factory);
  overrideMethod(factory, 'connect', (connect) => async () => {
    const driver = await connect();
    overrideMethod(driver, 'startTransaction', (start) => async (isolation) => {
      const request = proxyRequests.getStore();
      if (!request || request.proxy) return start(isolation);
      request.proxy = new ProxyTransaction(driver);
      return request.proxy;
    });
    return driver;
  });
}
