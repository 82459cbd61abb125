// The async context is a chain of frames, from the running code outward. This file answers every question about it.
import type { Gate } from '../adapter/gate.js';
import { asyncContext } from '../common/async-context.js';
import type { Checkout } from '../connections/checkout.js';
import type { ConnectionObserver, Holder } from '../connections/pool.js';
import { statedTenantOn, tenantFrame, type StatedTenant } from '../tenancy/tenant-frames.js';
import type { Resource } from './resource.js';
import type { Scope } from './scope.js';
import type { Transaction } from './transaction.js';

/** One step in the chain of calls that leads to the running code. A joining call adds one only to change the database. */
export interface Frame {
  readonly outer: Frame | undefined;
  /** With no database, the frame hides every transaction outside it. */
  readonly database: Resource | undefined;
  /** With no scope, the database's transaction is suspended here. */
  readonly scope: Scope | undefined;
  readonly bypass?: Bypass | undefined;
  readonly call?: CallObserver;
  /** Follows the connections of `database` that are taken from here on. */
  readonly observer?: ConnectionObserver;
  /** Takes the statements of an adapter's start-up probe. */
  readonly probe?: Gate;
  readonly tenant?: StatedTenant;
}

/** Another gate for the statements of an ORM's hook, which run while the usual one is taken or has closed. */
export interface Bypass {
  readonly database: Resource;
  /** The transaction whose handles it diverts. */
  readonly transaction: Transaction | undefined;
  /** It leads straight to a connection that the hook's caller holds. */
  readonly direct: boolean;
  /** Unset once the hook has finished. */
  gate: Gate | undefined;
}

/** Follows what one call does to the databases, and may refuse it further work by throwing. */
export interface CallObserver {
  /** Its call has ended, and it has nothing more to say about the work that the call left running. */
  readonly finished: boolean;
  /** Whether it may have to stop a statement, so that it must see those outside a transaction too. */
  readonly interrupts: boolean;
  /** Set if it allows no statement at all. `what` starts the error's message. */
  readonly refusal: ((what: string) => Error) | undefined;
  /** Aborts when it allows no further statement. Its reason is the error. */
  readonly signal: AbortSignal | undefined;
  /** Reports a statement, hook or event in a scope. */
  use(scope: Scope): void;
  /** Reports a statement outside any transaction, which `send` then runs. */
  statement<T>(checkout: Checkout, send: () => Promise<T>): Promise<T>;
}

export function currentFrame(): Frame | undefined {
  return asyncContext.getStore() as Frame | undefined;
}

export function inFrame<T>(frame: Frame | undefined, work: () => T): T {
  return asyncContext.run(frame, work);
}

/**
 * Runs an adapter's probe, outside every transaction. It has no AsyncLocalStorage of its own, since on Node 20 a second
 * one slows every promise of the process for good, even after it is disabled.
 */
export function inProbe<T>(probe: Gate, work: () => T): T {
  return inFrame({ outer: undefined, database: undefined, scope: undefined, probe }, work);
}

/** The scope that a frame is in on one database. It may have ended. */
export function scopeOn(database: Resource, frame: Frame | undefined): Scope | undefined {
  for (; frame?.database; frame = frame.outer) {
    if (frame.database === database) return frame.scope?.owner();
  }
  return undefined;
}

/** The scope that work in a frame joins. It may have been rolled back, and then refuses all work. */
export function activeScopeOn(database: Resource, frame: Frame | undefined): Scope | undefined {
  const scope = scopeOn(database, frame);
  return scope?.leftBehind ? undefined : scope;
}

/** The transaction that left the running code behind, while its COMMIT is still undecided. */
export function committingOn(database: Resource): Transaction | undefined {
  const scope = scopeOn(database, currentFrame());
  return scope?.state === 'committing' ? scope.transaction : undefined;
}

/** The innermost scope on any accepted database that is not suspended, and has not gone on to commit. */
export function innermostScope(accepts: (database: Resource) => boolean): Scope | undefined {
  const innermost = currentFrame();
  for (let frame = innermost; frame?.database; frame = frame.outer) {
    const scope = accepts(frame.database) ? scopeOn(frame.database, innermost) : undefined;
    if (scope && scope === frame.scope?.owner() && !scope.leftBehind) return scope;
  }
  return undefined;
}

/** The open transactions that `frame` runs inside, suspended and hidden ones too, that hold or await a connection. */
export function holdersAround(frame: Frame | undefined): Holder[] {
  const holders: Holder[] = [];
  for (; frame; frame = frame.outer) {
    const holder = frame.scope?.transaction.holder;
    if (holder && !holders.includes(holder)) holders.push(holder);
  }
  return holders;
}

/** The innermost one. Detached work, and hooks that run after a transaction, have none. */
export function callObserverOn(frame: Frame | undefined): CallObserver | undefined {
  for (; frame; frame = frame.outer) {
    if (frame.call || !(frame.database || frame.tenant)) return frame.call;
  }
  return undefined;
}

export function connectionObserverOn(database: Resource, frame: Frame | undefined): ConnectionObserver | undefined {
  for (; frame; frame = frame.outer) {
    if (frame.observer && frame.database === database) return frame.observer;
  }
  return undefined;
}

export async function withBypass<T>(bypass: Bypass, work: () => T): Promise<Awaited<T>> {
  const outer = currentFrame();
  try {
    return await inFrame({ outer, database: outer?.database, scope: outer?.scope, bypass }, work);
  } finally {
    bypass.gate = undefined;
  }
}

/** The gate of a hook that runs in the middle of a statement on this database. */
export function directGateOn(database: Resource): Gate | undefined {
  const bypass = currentFrame()?.bypass;
  return bypass?.direct && bypass.database === database ? bypass.gate : undefined;
}

/** The gate of a hook that runs in the middle of a statement of this transaction. */
export function directGateOf(transaction: Transaction, frame: Frame | undefined): Gate | undefined {
  const bypass = frame?.bypass;
  return bypass?.direct && bypass.transaction === transaction ? bypass.gate : undefined;
}

/**
 * `frame` without the innermost steps that no longer say anything. A method that schedules its own next call would
 * otherwise build an endless chain. `next` is the database of the frame that will be put on top.
 */
export function withoutFinished(frame: Frame | undefined, next?: Resource): Frame | undefined {
  const rest = firstUnfinished(frame, next);
  const tenant = rest === frame ? undefined : statedTenantOn(frame);
  if (!tenant || tenant === statedTenantOn(rest)) return rest;
  return frame?.tenant && frame.outer === rest ? frame : tenantFrame(rest, tenant);
}

function firstUnfinished(frame: Frame | undefined, next: Resource | undefined): Frame | undefined {
  for (; frame; frame = frame.outer) {
    const { outer, database, scope, bypass, call, observer, tenant } = frame;
    if (call?.finished || tenant) continue;
    if (call || observer || bypass?.gate) break;
    if (!database) return holdersAround(outer).length > 0 ? frame : undefined;
    if (database === next && scope?.transaction.state !== 'open') continue;
    // A frame that has committed still hides the transaction that it suspended.
    if (!isOutside(scope) || !isOutside(scopeOn(database, outer))) break;
  }
  return frame;
}

function isOutside(scope: Scope | undefined): boolean {
  return !scope || (scope.transaction.state === 'committed' && !scope.undone);
}
