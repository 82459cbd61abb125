import { EventEmitter } from 'node:events';
import type { PgClient, PgQueryConfig } from '@oncommit/sql';
import type { Lease } from './lease.js';
import type { Query, Rows, Sql } from './postgres-js-internals.js';

type Result = Awaited<ReturnType<PgClient['query']>>;

/** A statement of Drizzle's, whose parameters and rows are left to postgres.js. */
export interface OrmStatement extends PgQueryConfig {
  readonly query: Query;
}

export interface OrmResult extends Result {
  readonly original: unknown;
}

/** PostgreSQL infers the type of such a parameter, and postgres.js sends its text as it is. */
const UNKNOWN = 705;
const TIMESTAMPS = [1114, 1184];
/** A word that ends a transaction, at a place where a statement could start. */
const MAY_END = /(?:^|[;\r\n]|\*\/)\s*(?:COMMIT|END|ABORT|ROLLBACK(?!(\s+(WORK|TRANSACTION))?\s+TO\b))\b/i;
const HAS_SAVEPOINTS = /\bSAVEPOINT\b|\bROLLBACK(\s+\w+)?\s+TO\b/i;
const STARTED_AT = 'SELECT extract(epoch FROM transaction_timestamp())::text AS at';

/** A connection of postgres.js with the manners of a `pg` client, which `PgConnection` knows how to drive. */
export class PostgresJsClient extends EventEmitter<Record<string, [never]>> implements PgClient {
  /** The error of a statement that was turned down because the connection was gone. */
  unsent: unknown;
  private running: Query | undefined;
  private inTransaction = false;
  private ended = false;

  constructor(
    private readonly sql: Sql,
    private readonly lease: Lease,
  ) {
    super();
  }

  get processID(): number | undefined {
    return this.lease.sessionId;
  }

  /** postgres.js does not tell the transaction's status, so this knows only of what `runScript` has seen. */
  get endedByScript(): boolean {
    return this.ended;
  }

  async query(statement: string | PgQueryConfig, values: readonly unknown[] = []): Promise<Result> {
    if (typeof statement === 'string') return this.runOwn(statement, values);
    const { query: model, text = '' } = statement as OrmStatement;
    const query = Object.assign(this.lease.unsafe(text, model.args, model.options), { isRaw: model.isRaw });
    const original = await (this.inTransaction && HAS_SAVEPOINTS.test(text) && MAY_END.test(text)
      ? this.runScript(query)
      : this.run(query));
    return { ...resultOf(lastOf(original)), original } as OrmResult;
  }

  async cancel(): Promise<void> {
    const { running } = this;
    await (running?.canceller ? running.canceller(running) : running?.cancel());
  }

  /** A statement of oncommit's, which expects parameters and rows to be converted as `pg` converts them. */
  private async runOwn(text: string, values: readonly unknown[]): Promise<Result> {
    const begins = text.startsWith('START TRANSACTION');
    if (begins || text === 'COMMIT' || text === 'ROLLBACK') [this.inTransaction, this.ended] = [begins, false];
    const parameters = values.map((value) => (value == null ? null : this.sql.typed(textOf(value), UNKNOWN)));
    const query = this.lease.unsafe(text, parameters);
    const rows = lastOf(await this.run(query.transform?.(false) ?? query));
    // Drizzle 0.45 makes the pool leave timestamps as text.
    for (const { name } of rows.columns?.filter(({ type }) => TIMESTAMPS.includes(type)) ?? []) {
      for (const row of rows) if (typeof row[name] === 'string') row[name] = new Date(row[name]);
    }
    return { ...resultOf(rows), rows: [...rows] };
  }

  /**
   * `PgConnection` cannot mark a script that has savepoints of its own, and postgres.js drops some of a script's tags.
   * The transaction is still the same one if its start is. After a failure there is no telling, so it counts as ended.
   */
  private async runScript(script: Query): Promise<Rows | Rows[]> {
    const startedAt = async (): Promise<unknown> => Object.values((await this.runOwn(STARTED_AT, [])).rows[0] ?? {})[0];
    const before = await startedAt();
    this.ended = true;
    const result = await this.run(script);
    this.ended = (await startedAt()) !== before;
    return result;
  }

  private async run(query: Query): Promise<Rows | Rows[]> {
    const { loss } = this.lease;
    try {
      if (loss) throw (this.unsent = loss);
      return await (this.running = query);
    } catch (error) {
      // Only an error of the socket has an `errno`.
      if ((error as { errno?: unknown }).errno !== undefined && this.listenerCount('error') > 0)
        this.emit('error', error as never);
      throw error;
    } finally {
      this.running = undefined;
    }
  }
}

/** A script gives a plain array of results. */
function lastOf(result: Rows | Rows[]): Rows {
  return 'command' in result ? result : (result.at(-1) as Rows);
}

function resultOf(rows: Rows): Result {
  return { command: rows.command ?? undefined, rows, rowCount: rows.count };
}

function textOf(value: unknown): string {
  if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return `{${value.map(elementOf).join(',')}}`;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function elementOf(value: unknown): string {
  if (value == null) return 'NULL';
  return Array.isArray(value) ? textOf(value) : `"${textOf(value).replace(/["\\]/g, '\\$&')}"`;
}
