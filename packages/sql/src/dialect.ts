import type { BeginOptions, IsolationLevel } from '@oncommit/core';

/** What differs between databases, whatever the driver or ORM. */
export interface Dialect {
  readonly name: 'postgres' | 'mysql' | 'sqlite';
  /** The level of an unconfigured server. */
  readonly defaultIsolation: IsolationLevel;
  /** Selects the level that this server really uses, as a column named `level` or `Value`. */
  readonly defaultIsolationSql?: string;
  /** Selects a row if any session waits for a lock of the current transaction. */
  readonly blocksOthersSql?: string;
  /** Selects a row if the session with this id waits for a lock of the current transaction. */
  blocksSql?(session: number): string;
  /** Matches the statements that are known to end the transaction they run in. They are refused. */
  readonly transactionEnders: RegExp;
  /** Whether a statement could end the transaction and start another, which the server's status would not show. */
  mayRestartTransaction?(sql: string): boolean;
  /** Makes `count` settings local to the transaction. Its values are each one's name and then its value. */
  setLocalSql?(count: number): string;
  beginStatements(options: BeginOptions): string[];
  /** Whether a driver's error is a deadlock or a serialization failure. */
  isConflict(error: object): boolean;
  /** Whether a driver's error is a lock or statement timeout, a lack of disk or memory, an I/O error, or being read-only. */
  isServerFault?(error: object): boolean;
}

/** Matches a statement that starts, after any comments, with one of the `alternatives`. */
export function startingWith(...alternatives: string[]): RegExp {
  const comments = String.raw`(?:[\s(]|(?:--|#)[^\n]*\n|/\*(?:[^*]|\*(?!/))*\*/)*`;
  return new RegExp(`^${comments}(${alternatives.join('|').replaceAll(' ', String.raw`\s+`)})\\b`, 'i');
}

export const TRANSACTION_CONTROL = [
  'BEGIN(?! NOT ATOMIC)',
  'START TRANSACTION',
  'COMMIT',
  'END',
  'ABORT',
  'ROLLBACK(?!( WORK| TRANSACTION)? TO)',
];
