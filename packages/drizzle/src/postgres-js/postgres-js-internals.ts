import { TransactionSetupError } from '@oncommit/core';
import { checkPrivateParts } from '@oncommit/sql/kit';

// Everything that the adapter uses of postgres.js 3 and 4, much of which their typings leave out.

/** An instance of postgres.js, which is a pool. */
export interface Sql {
  (strings: TemplateStringsArray): Query;
  readonly options: {
    readonly max: number;
    readonly fetch_types?: boolean;
    readonly transform: Readonly<Record<'column' | 'value' | 'row', { readonly from?: unknown }>>;
  };
  /** Version 3 has none. */
  readonly batch?: unknown;
  unsafe(text: string, values?: readonly unknown[], options?: object): Query;
  typed(value: unknown, type: number): unknown;
  begin(...args: unknown[]): Promise<unknown>;
  reserve(): Promise<Pick<Sql, 'unsafe'> & { release(): void }>;
  end(options: { timeout: number }): Promise<void>;
}

/** A statement, which goes to its `handler` when it is first awaited. */
export interface Query extends Promise<Rows | Rows[]> {
  handler: (query: Query) => void;
  readonly strings: readonly string[];
  readonly args: readonly unknown[];
  readonly options: object;
  /** Set by `values()` and `raw()`. */
  isRaw?: unknown;
  /** Set by the calls that do not give all rows at once. */
  readonly cursorFn?: unknown;
  readonly forEachFn?: unknown;
  readonly streaming?: unknown;
  readonly onlyDescribe?: unknown;
  /** The server's session, once the statement is on a connection. */
  readonly state: { readonly pid: number } | null;
  /** Version 4, likewise. */
  readonly connection?: { readonly closed: unknown; destroy(): void };
  /** Version 3, whose `cancel` does not return the promise. */
  readonly canceller?: (query: Query) => Promise<void>;
  cancel(): Promise<void> | null;
  /** Version 4. */
  transform?(enabled: false): Query;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

export interface Rows extends Array<Record<string, unknown>> {
  readonly command: string | null;
  readonly count: number | null;
  readonly columns: readonly { readonly name: string; readonly type: number }[] | null;
}

/** A connection of version 3, as the option `onexecute` gets it. */
export interface Version3Connection {
  /** While it is set, the pool gives the connection to no one. It is called whenever the server is ready. */
  reserved: ((() => void) & { release: boolean }) | null;
  onclose: ((error: unknown) => void) | null;
  execute(query: Query): unknown;
  terminate(): void;
}

export function isVersion3(sql: Sql): boolean {
  return sql.batch === undefined;
}

export function checkPostgresJs(sql: Sql): void {
  if (typeof sql.reserve !== 'function' && 'savepoint' in sql) throw unsupported('the `sql` of a transaction');
  checkPrivateParts(
    'postgres.js',
    { sql, query: sql.unsafe?.('') },
    {
      'sql.begin': 'function',
      'sql.options.max': 'number',
      'sql.options.transform.column': 'object',
      'sql.reserve': 'function',
      'sql.typed': 'function',
      'query.args': 'array',
      'query.handler': 'function',
      'query.options': 'object',
      'query.reject': 'function',
      'query.resolve': 'function',
      'query.strings': 'array',
      [isVersion3(sql) ? 'query.canceller' : 'query.transform']: 'function',
    },
  );
  const { column, value, row } = sql.options.transform;
  // It would rename the columns of oncommit's own statements too.
  if (isVersion3(sql) && (column.from ?? value.from ?? row.from)) throw unsupported('version 3 with a `transform`');
}

export function checkVersion3Connection(connection: Version3Connection): void {
  checkPrivateParts(
    'postgres.js',
    { connection },
    { 'connection.execute': 'function', 'connection.terminate': 'function' },
  );
}

function unsupported(what: string): TransactionSetupError {
  return new TransactionSetupError(
    `DrizzleTransactionAdapter cannot keep its guarantees on postgres.js as it was given: ${what}. Give Drizzle what ` +
      "postgres() returns, and use Drizzle's `casing` to rename columns.",
  );
}
