import type { TransactionAdapter } from '@oncommit/core';

export type ConformanceDialect = 'postgres' | 'mysql' | 'sqlite';

/** Runs one statement that has no parameters. For a SELECT it resolves to the rows. */
export type RunSql = (sql: string) => PromiseLike<unknown>;

/** An adapter, and its ORM used as an application would use it. */
export interface AdapterSubject {
  readonly adapter: TransactionAdapter;
  /** Runs raw SQL on `adapter.client`. */
  readonly query: RunSql;
  /** Inserts `name` into `conformance_rows (name, amount)` with the ORM's own API. Default: raw SQL. */
  insert?(name: string): PromiseLike<unknown>;
  /** Runs raw SQL on a `store.transaction`. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the handle's type depends on the adapter
  queryOnHandle(handle: any, sql: string): PromiseLike<unknown>;
  /** Calls the ORM's callback form of a transaction. `query` runs on the handle that the ORM passes. */
  transaction(work: (query: RunSql) => Promise<void>): PromiseLike<unknown>;
  /** Calls the ORM's manual form, if it has one. */
  begin?(): PromiseLike<{ query: RunSql; commit(): PromiseLike<unknown>; rollback(): PromiseLike<unknown> }>;
  /** Makes another adapter for the same client. Without it, the cases with two managers give both `adapter`. */
  secondAdapter?(): TransactionAdapter;
  /** Takes a connection as the ORM itself would, past the adapter's overrides, and runs SQL on it. */
  bypass?(sql: string): PromiseLike<unknown>;
  /** Runs a SELECT as a Node.js stream, if the ORM has those on this database. */
  stream?(sql: string): PromiseLike<NodeJS.ReadableStream> | NodeJS.ReadableStream;
  /** Calls `callback` from the socket of a pooled connection, as the driver's callback API would. */
  onSocket?(callback: () => void): PromiseLike<unknown>;
  /** Inserts `name` with a call that the ORM wraps in a transaction of its own, and awaits `hook` in a hook after that. */
  saveWithHook?(name: string, hook: () => Promise<void>): PromiseLike<unknown>;
  close(): PromiseLike<unknown>;
}

export interface AdapterConformanceOptions {
  readonly dialect: ConformanceDialect;
  /** An empty database that the suite may fill, lock and disconnect from: a URL with a port, or a SQLite file. */
  readonly url: string;
  /** Connects the ORM. `url` may point at a proxy. */
  open(settings: { url: string; poolSize: number }): PromiseLike<AdapterSubject>;
  /** Runs SQL on a connection that the ORM does not know, so that it sees only what was committed. */
  readonly observe: RunSql;
  /** Cases that the ORM truly cannot pass: the start of each one's name, and why. They are listed as skipped. */
  readonly unsupported?: Readonly<Record<string, string>>;
  /** The subject's optional calls that have cases of their own. Those cases are left out unless the call is listed. */
  readonly offers?: readonly ('bypass' | 'stream' | 'onSocket' | 'saveWithHook')[];
  /** For the random call trees. Default: seed 1 and 25 trees. */
  readonly random?: { readonly seed?: number; readonly trees?: number };
}

export interface ConformanceCase {
  readonly name: string;
  /** Why the case does not run. */
  readonly skipped?: string | undefined;
  /** Rejects if the adapter fails the case. */
  run(): Promise<void>;
}

/** Run the cases one at a time, then `close`. */
export interface ConformanceSuite {
  readonly cases: readonly ConformanceCase[];
  close(): Promise<void>;
}
