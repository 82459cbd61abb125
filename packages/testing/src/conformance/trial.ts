import assert from 'node:assert/strict';
import {
  TransactionContext,
  TransactionManager,
  type TransactionalModuleOptions,
  type TransactionOptions,
  type TransactionStore,
} from '@oncommit/core';
import { causesOf } from '@oncommit/core/internal';
import { poll } from '../poll.js';
import type { AdapterConformanceOptions, AdapterSubject, ConformanceDialect } from './subject.js';
import type { TcpProxy } from './tcp-proxy.js';

export const POOL_SIZE = 4;
export const TABLE = 'conformance_rows';
/** For cases that wait for `waitTimeout` to pass. */
export const SHORT_WAIT = { waitTimeout: 250 };
export const POOLED: readonly ConformanceDialect[] = ['postgres', 'mysql'];

export interface Case {
  readonly name: string;
  readonly only?: readonly ConformanceDialect[];
  readonly module?: Omit<TransactionalModuleOptions, 'adapters'>;
  /** The case cuts connections, so it gets an ORM client of its own, behind `trial.proxy`. */
  readonly proxied?: boolean;
  /** The case needs an ORM client of its own, whose pool has not been used. */
  readonly fresh?: boolean;
  readonly needsManualForm?: boolean;
  /** The subject's optional call that the case is about. */
  readonly needs?: NonNullable<AdapterConformanceOptions['offers']>[number];
  run(trial: Trial): Promise<void>;
}

export class Failure extends Error {}

/** For `assert.rejects`: lets any other error through as it is. */
export function isFailure(error: unknown): true {
  if (error instanceof Failure) return true;
  throw error;
}

export interface Latch {
  open(): void;
  readonly opened: Promise<void>;
}

export function latch(): Latch {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

/** The error that `work` rejects with. */
export async function failureOf(work: PromiseLike<unknown>): Promise<Error & { code?: string }> {
  const outcome = await Promise.allSettled([work]);
  assert.equal(outcome[0].status, 'rejected', 'Expected a rejection');
  return outcome[0].reason;
}

/** Asserts that `work` rejects with oncommit's own error, not wrapped in one of the ORM's. */
export async function rejectsWith(code: string, work: PromiseLike<unknown>): Promise<Error> {
  const error = await failureOf(work);
  assert.equal(error.code, code, `Expected ${code}, got ${error.stack}`);
  return error;
}

export function assertCausedBy(error: unknown, cause: unknown): void {
  assert.ok(
    causesOf(error).includes(cause as object),
    `Expected ${String(error)} to be, or be caused by, ${String(cause)}`,
  );
}

export function currentStore(): TransactionStore {
  const store = TransactionContext.getStore();
  assert.ok(store, 'Expected to be in a transaction');
  return store;
}

/** One case's application. */
export class Trial {
  readonly dialect: ConformanceDialect;
  /** What the hooks of `watch` saw, in order. */
  readonly seen: string[] = [];
  readonly manager: TransactionManager;

  constructor(
    readonly options: AdapterConformanceOptions,
    readonly subject: AdapterSubject,
    module: Case['module'],
    readonly proxy: TcpProxy,
  ) {
    this.dialect = options.dialect;
    this.manager = new TransactionManager({ ...module, adapters: subject.adapter });
  }

  run<T>(work: () => T, options: TransactionOptions = {}): Promise<Awaited<T>> {
    return this.manager.run(options, work);
  }

  nested<T>(work: () => T): Promise<Awaited<T>> {
    return this.run(work, { propagation: 'NESTED' });
  }

  requiresNew<T>(work: () => T): Promise<Awaited<T>> {
    return this.run(work, { propagation: 'REQUIRES_NEW' });
  }

  async insert(name: string): Promise<void> {
    await (this.subject.insert?.(name) ?? this.subject.query(insertSql(name)));
  }

  async insertAndFail(name: string): Promise<never> {
    await this.insert(name);
    throw new Failure(name);
  }

  async query<Row = Record<string, unknown>>(sql: string): Promise<Row[]> {
    return (await this.subject.query(sql)) as Row[];
  }

  async observe<Row = Record<string, unknown>>(sql: string): Promise<Row[]> {
    return (await this.options.observe(sql)) as Row[];
  }

  add(name: string, amount: number): Promise<unknown> {
    return this.query(`UPDATE ${TABLE} SET amount = amount + ${amount} WHERE name = '${name}'`);
  }

  /** The names that the calling code can read through the ORM. */
  async visible(): Promise<string[]> {
    return namesOf(await this.query(`SELECT name FROM ${TABLE}`));
  }

  async assertStored(...names: string[]): Promise<void> {
    assert.deepEqual(namesOf(await this.observe(`SELECT name FROM ${TABLE}`)), names.sort());
  }

  /** Records the outcome hooks of the current scope in `seen`. */
  watch(name: string): void {
    const store = currentStore();
    store.afterCommit(() => this.seen.push(`${name} afterCommit`));
    store.afterRollback(() => this.seen.push(`${name} afterRollback`));
    store.afterCompletion((status) => this.seen.push(`${name} ${status}`));
  }

  /** A statement that takes far longer than any case. */
  sleep(): Promise<unknown> {
    const forAges = this.dialect === 'postgres' ? 'pg_sleep(60)::text' : 'SLEEP(60)';
    return this.query(`SELECT ${forAges} AS slept`);
  }

  /** The server's ids of the sessions that are running `sleep`. */
  async sleepers(): Promise<number[]> {
    const rows = await this.observe<{ id: unknown }>(
      this.dialect === 'postgres'
        ? `SELECT pid AS id FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`
        : `SELECT id FROM information_schema.processlist WHERE db = DATABASE() AND state = 'User sleep'`,
    );
    return rows.map(({ id }) => Number(id));
  }

  until(what: string, holds: () => boolean | Promise<boolean>): Promise<unknown> {
    return poll(async () => (await holds()) || undefined, { timeout: 10_000, describe: () => what });
  }

  /** Every connection can be borrowed at once, none is inside a transaction, and plain statements commit. */
  async assertClean(): Promise<void> {
    await this.observe(`DELETE FROM ${TABLE}`);
    const outermost = this.dialect === 'sqlite' ? 0 : POOL_SIZE - 1;
    const allConnected = latch();
    let connected = 0;
    const hold = async (): Promise<void> => {
      await this.query('SELECT 1 AS one');
      if (++connected < outermost) return allConnected.opened;
      await this.requiresNew(() => this.query('SELECT 1 AS one'));
      allConnected.open();
    };
    const holders = Array.from({ length: outermost }, () => this.run(hold).finally(allConnected.open));
    await Promise.all(holders);
    await this.insert('clean');
    await this.assertStored('clean');
    if (this.dialect !== 'postgres') return;
    const idle = `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in trans%'`;
    await this.until('no connection to be idle in a transaction', async () => (await this.observe(idle)).length === 0);
  }
}

export function insertSql(name: string): string {
  return `INSERT INTO ${TABLE} (name, amount) VALUES ('${name}', 0)`;
}

/** A native driver makes its arrays in another realm than a test runner's, so they are copied. */
function namesOf(rows: Record<string, unknown>[]): string[] {
  return Array.from(rows, ({ name }) => String(name)).sort();
}
