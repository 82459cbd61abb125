import type { TransactionAdapter } from '@oncommit/core';
import type { Ddl, Sql, SqlDatabase, SqlValue } from '@oncommit/outbox/internal';
import type { TimeZone } from './time-zone.js';

/** All that the workflow package needs of one kind of database. Each folder of `dialects/` has one. */
export interface WorkflowDialect {
  /** The column type for a hash or an outcome. */
  shortText(ddl: Ddl): string;
  /** The statements that let workflow keys expire. */
  keyRetentionSchema(ddl: Ddl): string[];
  journal(db: SqlDatabase): JournalQueries;
  entityTable(table: TableAccess): EntityTable;
  /** A user's id column behind a tenant's prefix, in the type of `entity_id`, so that a join can use its indexes. */
  storedId(prefix: string, column: Sql): Sql;
  /** Follows a table's alias, where stale statistics would make the planner read a whole workflow for each entity. */
  forceIndex(name: string): Sql;
  readonly typeOrm: TypeOrmLocking;
  /** Whether a lookup failed because the id is not of its column's type, so that no row can have it. */
  isMalformedId(error: unknown): boolean;
}

/** One entity in one workflow. */
export interface Address {
  readonly workflow: string;
  readonly entityId: string;
}

/** Drivers give a bigint column in any of these forms. */
export type Integer = number | string | bigint;

export interface NotesRow {
  readonly visit: string | null;
  /** The deferred events. */
  readonly held: string | null;
}

/** The journal's statements that differ between databases. `Journal` says what each is for. */
export interface JournalQueries {
  lock(entityId: string, rider?: Rider): Promise<boolean>;
  /** Sees the latest committed row, or fails the transaction, whatever its snapshot holds. */
  latestNotes(at: Address): Promise<NotesRow | undefined>;
  writeNote(at: Address, column: keyof NotesRow, value: string): Sql;
  /** Absent where one statement cannot both lock a row and write another. */
  readonly riders?: {
    /** `claimedAt` is given for a key that expires. */
    claim(at: Address, key: string, claimedAt: Sql | undefined): Rider<boolean>;
    latestNotes(at: Address): Rider<NotesRow>;
  };
  /** Gives up to `limit` keys that have no time this one, and resolves to how many. */
  stampKeys(workflow: string, time: Sql, limit: number): Promise<number>;
  /** Deletes up to `limit` keys that were claimed no later than `cutoff`, and resolves to how many. */
  deleteKeys(workflow: string, cutoff: Sql, limit: number): Promise<number>;
}

export type Row = Record<string, unknown>;

export interface Statement {
  readonly text: string;
  readonly parameters: readonly unknown[];
}

/** A statement of the journal's that runs right after the one that locks an entity, in the same round trip. */
export interface Rider<Answer = unknown> {
  /** The statement to send in place of `lock`. It gives the same rows, with one more column. A rider runs once, so after that it is `lock` itself. */
  attachTo(lock: Statement): Statement;
  /** Takes that column out of the first row, as the answer. With no row the rider has not run. */
  detachFrom(row: Row | undefined): void;
  /** Gives the answer, once. */
  take(): Answer | undefined;
}

/** A user's table, as `tableStore` hands it to a dialect. */
export interface TableAccess {
  readonly adapter: TransactionAdapter;
  readonly name: string;
  readonly schema: string | undefined;
  /** The quoted name, with its schema. */
  readonly sql: Sql;
  /** The quoted name of the id column. */
  readonly id: Sql;
  /** The columns that handlers get. */
  readonly selected: Sql;
  quote(identifier: string): Sql;
  query<Result = Row>(statement: Sql, rider?: Rider): Promise<Result[]>;
}

/** A user's table, whose values are read and written as the application's ORM does. */
export interface EntityTable {
  select(id: string, lock: boolean, rider?: Rider): Promise<Row[]>;
  /** Resolves to the id that the row has. `given` is the one among its values, if any. */
  insert(columns: Sql, values: Sql, given: unknown): Promise<unknown>;
  /** The SQL for each of the row's values. Only strings, numbers and null pass through every ORM unchanged. */
  encode(row: Row): Promise<SqlValue[]>;
}

/** What the catalogue says of a table. */
export interface Columns<Type> {
  readonly types: Map<string, Type | undefined>;
  /** Of the columns that hold a date and a time, but no zone. */
  readonly zone: TimeZone;
  /** Of the columns that hold a day. */
  readonly dayZone: TimeZone;
}

/** How `typeOrmStore` locks an entity. */
export interface TypeOrmLocking {
  /** The lock for a step. */
  readonly step: 'for_no_key_update' | 'pessimistic_write' | undefined;
  /** The lock that also keeps others from inserting rows that refer to the entity. */
  readonly exclusive: 'pessimistic_write' | undefined;
  /** A plain read can show an older row than a locking read in the same transaction. */
  readonly staleReads: boolean;
}
