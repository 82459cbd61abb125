import { setMaxListeners } from 'node:events';
import { ignore, unlessAborted } from '@oncommit/resilience/internal';
import { invoke } from '../common/invoke.js';
import type { Checkout } from '../connections/checkout.js';
import {
  activeScopeOn,
  callObserverOn,
  currentFrame,
  inFrame,
  withoutFinished,
  type CallObserver,
  type Frame,
} from '../scopes/frame.js';
import type { Resource } from '../scopes/resource.js';
import type { Scope } from '../scopes/scope.js';

type Work = () => unknown;

/** Makes the error for work that is not allowed where it was asked for. `what` starts its message. */
export type Refusal = (what: string) => Error;

/** Runs `work` where every statement, hook and event is refused: the body of a durable function. */
export function refusingWork(label: string, refusal: Refusal, work: Work): Promise<unknown> {
  return new CallWatch(label, undefined, refusal).run(work);
}

export function currentRefusal(): Refusal | undefined {
  return currentWatch()?.refusal;
}

export function currentWatch(): CallWatch | undefined {
  return callObserverOn(currentFrame()) as CallWatch | undefined;
}

/**
 * Follows what one call of a `@WithRetry` or `@WithTimeout` method does to the databases. Core reports to the
 * innermost watch, which passes each report on to the watches around it.
 */
export class CallWatch implements CallObserver {
  /** The scopes that the call has used and that could still commit. */
  readonly scopes = new Set<Scope>();
  /** The transactions that the call started, until their callers have the outcome. */
  readonly started = new Set<{ scope?: Scope; outcome?: Promise<unknown> }>();
  /** Its running statements outside any transaction. */
  readonly statements = new Map<Checkout, Promise<unknown>>();
  /** The scope that the method's own `@Transactional` ran it in. */
  ownScope: Scope | undefined;
  /** Aborts when this call, or one around it, has timed out. All its further work is then refused. */
  readonly signal: AbortSignal | undefined;

  readonly refusal: Refusal | undefined;
  private readonly outer: CallWatch | undefined;
  private readonly frame: Frame;
  private over = false;

  constructor(
    readonly label: string,
    timedOut?: AbortSignal,
    refusal?: Refusal,
  ) {
    const outer = withoutFinished(currentFrame());
    this.outer = currentWatch();
    while (this.outer?.finished) this.outer = this.outer.outer;
    this.frame = { outer, database: outer?.database, scope: outer?.scope, bypass: outer?.bypass, call: this };
    this.refusal = refusal ?? this.outer?.refusal;
    const around = this.outer?.signal;
    this.signal = timedOut && around ? AbortSignal.any([timedOut, around]) : (timedOut ?? around);
    if (timedOut) setMaxListeners(0, this.signal as AbortSignal);
  }

  get interrupts(): boolean {
    return this.signal !== undefined || this.refusal !== undefined;
  }

  /** After a timeout it goes on refusing the call's work. */
  get finished(): boolean {
    return this.over && !this.signal?.aborted && !this.refusal;
  }

  async run(work: Work): Promise<unknown> {
    try {
      return await inFrame(this.frame, () => invoke(work));
    } finally {
      this.over = true;
    }
  }

  /** Whether the scope began inside the call, and not around it. */
  began(scope: Scope): boolean {
    let frame = scope.frame.outer;
    while (frame && frame !== this.frame) frame = frame.outer;
    return frame !== undefined;
  }

  /** Reports a transactional call, which `propagate` then runs. */
  call(database: Resource, label: string, work: Work, propagate: (work: Work) => unknown): unknown {
    this.signal?.throwIfAborted();
    const around = activeScopeOn(database, currentFrame());
    const call: { scope?: Scope; outcome?: Promise<unknown> } = {};
    const outcome = propagate(() => {
      this.signal?.throwIfAborted();
      const scope = (call.scope = activeScopeOn(database, currentFrame()));
      if (scope) this.follow(scope);
      for (const watch of this.watches()) {
        // A transaction's own `retry` replaces a scope that was rolled back.
        if (watch.label === label && (watch.ownScope?.undone ?? true)) watch.ownScope = scope;
      }
      const result = invoke(work);
      // Whoever owns the scope must not wait for a method that has timed out.
      return result instanceof Promise && scope ? unlessAborted(result, this.signal) : result;
    });
    if (!(outcome instanceof Promise) || call.scope === around) return outcome;
    const watches = this.watches();
    call.outcome = outcome.catch(ignore);
    for (const watch of watches) watch.started.add(call);
    return outcome.finally(() => watches.forEach((watch) => watch.started.delete(call)));
  }

  use(scope: Scope): void {
    if (this.refusal) throw this.refusal('A statement');
    this.follow(scope);
  }

  private follow(scope: Scope): void {
    this.signal?.throwIfAborted();
    for (const { scopes } of this.watches()) {
      if (scopes.has(scope)) continue;
      for (const used of scopes) {
        if (used.state === 'open' || used.state === 'committing') continue;
        scopes.delete(used);
        if (used.state === 'released') scopes.add(used.owner());
      }
      scopes.add(scope);
    }
  }

  async statement<T>(checkout: Checkout, send: () => Promise<T>): Promise<T> {
    this.signal?.throwIfAborted();
    const watches = this.watches();
    const running = send();
    for (const watch of watches) watch.statements.set(checkout, running.catch(ignore));
    try {
      return await running;
    } catch (error) {
      throw this.signal?.aborted ? this.signal.reason : error;
    } finally {
      for (const watch of watches) watch.statements.delete(checkout);
    }
  }

  /** This one and those around it, while their calls run. */
  private watches(): CallWatch[] {
    const around = this.outer?.watches() ?? [];
    return this.over ? around : [this, ...around];
  }
}
