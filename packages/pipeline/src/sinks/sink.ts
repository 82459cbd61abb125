import type { Position } from '../errors.js';
import { assertFunction } from '../steps.js';

/** Where records go. Only this package makes one: for a target of your own, use `forEachBatch` or `forEachRecord`. */
export class Sink<T> {
  /** Only carries the type. */
  declare protected readonly types: (record: T) => void;
  /** @internal */
  readonly target: SinkTarget;

  /** @internal */
  constructor(target: SinkTarget) {
    this.target = target;
  }
}

export interface SinkTarget {
  /** What is lost when a write fails: one record, its batch, or the whole output. */
  readonly unit: 'record' | 'batch' | 'output';
  /** Turns a record into what is written. If it throws, only that record fails. */
  readonly encode?: (record: unknown) => unknown;
  open(): SinkWriter | Promise<SinkWriter>;
}

export interface SinkWriter {
  write(values: unknown[], positions: Position[]): unknown;
  /** Called once all is written. */
  finish?(): Promise<void>;
  /** Called if the run ends any other way. Never rejects. */
  discard?(): Promise<void>;
}

/** Calls `fn` with each record, one at a time. */
export function forEachRecord<T>(fn: (record: T, position: Position) => unknown): Sink<T> {
  assertFunction(fn, 'forEachRecord');
  return new Sink({
    unit: 'record',
    open: () => ({ write: ([record], [position]) => fn(record as T, position as Position) }),
  });
}

/** Calls `fn` with each batch, one at a time. A batch is never empty. */
export function forEachBatch<T>(fn: (records: T[]) => unknown): Sink<T> {
  assertFunction(fn, 'forEachBatch');
  return new Sink({ unit: 'batch', open: () => ({ write: (records) => fn(records as T[]) }) });
}

/** Appends the records to `target`. */
export function toArray<T>(target: T[]): Sink<T> {
  if (!Array.isArray(target)) throw new TypeError('toArray needs the array to fill.');
  return forEachBatch((records) => records.forEach((record) => target.push(record)));
}

/** Prints each record with `console.log`. */
export function toConsole<T>(): Sink<T> {
  return forEachRecord((record) => console.log(record));
}
