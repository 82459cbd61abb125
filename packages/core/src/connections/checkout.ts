import { ignore, within } from '@oncommit/resilience/internal';
import type { AdapterConnection } from '../adapter/adapter-connection.js';
import { outsideTransactions } from '../common/async-context.js';
import { promiseOf } from '../common/invoke.js';
import { ParentLockWatch, type LockHolder } from './parent-lock.js';

/** How long an interrupted statement gets before the request is repeated, and how often that is tried. */
const INTERRUPT_INTERVAL = 250;
const INTERRUPT_ATTEMPTS = 8;

/**
 * A `command` is one of our own, such as BEGIN or COMMIT, which a healthy server answers soon. A statement that
 * `yields` streams rows or calls users' code, so the server may be idle while it runs.
 */
export type StatementKind = 'statement' | 'command' | 'yields';

export interface CheckoutTerms {
  readonly label: string;
  /** The suspended transactions that hold a connection of the same pool, and wait for this one. */
  readonly parents: readonly LockHolder[];
  readonly waitTimeout: number;
  /** Whether `discard` must be able to end a running statement, which costs each statement a promise. */
  readonly discardable?: boolean;
  readonly release: (broken: boolean) => void;
}

type Work<T> = (connection: AdapterConnection) => Promise<T> | T;

/** A connection that is checked out of a pool, and what is running on it. */
export class Checkout {
  private running = 0;
  private started = 0;
  private latestKind: StatementKind = 'statement';
  private onIdle: (() => void)[] = [];
  private interrupting: Promise<void> | undefined;
  private released = false;
  private clean: (() => Promise<void>) | undefined;
  private discarded: Error | undefined;
  private readonly rejecters: Set<(error: Error) => void> | undefined;

  /** With a `whole`, this is a share of that checkout, whose statements count there too. */
  constructor(
    readonly connection: AdapterConnection,
    private readonly terms: CheckoutTerms,
    private readonly whole?: Checkout,
  ) {
    this.rejecters = terms.discardable ? new Set() : undefined;
  }

  get busy(): boolean {
    return this.running > 0;
  }

  /** How many statements it has started. */
  get statements(): number {
    return this.started;
  }

  /** What is running, if anything is. */
  get kind(): StatementKind | undefined {
    return this.busy ? this.latestKind : undefined;
  }

  /** Why the connection is dead, once that is known. */
  get failure(): unknown {
    return this.discarded ?? this.whole?.failure ?? this.connection.failure;
  }

  /** The same connection for one statement, which can be stopped and released by itself. */
  share(release: (broken: boolean) => void): Checkout {
    const { label, waitTimeout } = this.terms;
    return new Checkout(this.connection, { label, waitTimeout, parents: [], release }, this);
  }

  /**
   * Every statement goes through here. `failed` sees its error while the connection still counts as busy. It is not
   * an async function, since that would add a promise, and its async hooks, to each statement.
   */
  run<T>(work: Work<T>, failed?: (error: unknown) => unknown, kind: StatementKind = 'statement'): Promise<T> {
    const outerKind = this.busy ? this.latestKind : kind;
    this.running++;
    this.started++;
    this.latestKind = kind;
    const watch = this.terms.parents.length > 0 ? this.watchParents() : undefined;
    const succeed = (result: unknown): T | Promise<T> => {
      watch?.stop();
      // An interrupt that is still on its way could hit the next statement.
      if (this.interrupting) return this.interrupting.then(() => succeed(result));
      this.latestKind = outerKind;
      if (--this.running === 0 && this.onIdle.length > 0) this.onIdle.splice(0).forEach((resume) => resume());
      return result as T;
    };
    const fail = async (cause: unknown): Promise<never> => {
      const error = watch?.explain(cause) ?? cause;
      try {
        await failed?.(error);
      } finally {
        await succeed(undefined);
      }
      throw error;
    };
    return this.send(work, kind).then(succeed, fail);
  }

  /** Lets the running statement go on for `grace`, then stops it. False if the connection is still busy after that. */
  async stop(grace: number): Promise<boolean> {
    const idle = this.busy ? new Promise<boolean>((resolve) => this.onIdle.push(() => resolve(true))) : undefined;
    if (!idle || (grace > 0 && (await within(grace, idle, () => false)))) return true;
    // A request that reaches the database ahead of its statement does nothing, so it is repeated.
    for (let attempt = 0; attempt < INTERRUPT_ATTEMPTS; attempt++) {
      this.interrupting ??= this.interrupt();
      if (await within(INTERRUPT_INTERVAL, idle, () => false)) return true;
    }
    return false;
  }

  /** Gives up a connection that has gone silent. It is closed, and its running statements reject with `error`. */
  discard(error: Error): void {
    if (this.released) return;
    this.discarded = error;
    this.interrupting = undefined;
    for (const reject of this.rejecters ?? []) reject(error);
    this.release(true);
  }

  /** `clean` runs before the connection goes back. If it fails, the connection is closed. */
  cleanWith(clean: () => Promise<void>): void {
    this.clean = clean;
  }

  release(broken: boolean): void {
    if (this.released) return;
    this.released = true;
    const { clean, terms } = this;
    const closes = broken || this.failure !== undefined;
    if (!clean || closes) return terms.release(closes);
    outsideTransactions(clean).then(
      () => terms.release(this.failure !== undefined),
      () => terms.release(true),
    );
  }

  private send(work: Work<unknown>, kind: StatementKind): Promise<unknown> {
    const { whole, rejecters, discarded } = this;
    if (whole) return whole.run(work, undefined, kind);
    if (discarded) return Promise.reject(discarded);
    const sending = promiseOf(() => work(this.connection));
    if (!rejecters) return sending;
    return new Promise((resolve, reject) => {
      rejecters.add(reject);
      sending.then(
        (result) => {
          rejecters.delete(reject);
          resolve(result);
        },
        (error) => {
          rejecters.delete(reject);
          reject(error);
        },
      );
    });
  }

  private interrupt(): Promise<void> | undefined {
    if (this.discarded) return undefined;
    return this.connection
      .interrupt?.()
      .catch(ignore)
      .then(() => (this.interrupting = undefined));
  }

  private watchParents(): ParentLockWatch {
    return new ParentLockWatch(this.connection, this.terms, async () => {
      if (!(await this.stop(0))) this.release(true);
    });
  }
}
