import type { EventEmitter } from 'node:events';
import type { Readable } from 'node:stream';
import { type SqlAdapter } from '@oncommit/sql';
import { readThroughGate, type DriverConnection } from '@oncommit/sql/kit';
import {
  kindOf,
  rethrowUnwrapped,
  wrappingMethodOf,
  type DrizzleGate,
  type PreparedQuery,
} from '../orm/drizzle-internals.js';

export interface Statement {
  readonly prepared: object;
  readonly sql: string;
  /** Prepares it once more, for another client. */
  prepareOn(client: object): object;
}

/** Makes one prepared query read its rows in turn, and throw our errors as they are. */
export function joinPreparedQuery(
  statement: Statement,
  adapter: SqlAdapter<unknown, DriverConnection>,
  gateNow: () => DrizzleGate | undefined,
): object {
  const prepared = statement.prepared as PreparedQuery;
  const wrapper = wrappingMethodOf(prepared);
  const { [wrapper]: run, iterator } = prepared;

  // Assigned directly, V8 would make these closures in the old generation, from where they keep the query alive.
  const unwrapping: typeof run = (...args) => run.apply(prepared, args).catch(rethrowUnwrapped);
  prepared[wrapper] = unwrapping;

  if (iterator) {
    const inTurn: typeof iterator = (values) => {
      const gate = gateNow();
      if (!gate) return iterator.call(prepared, values);
      return releasing(
        gate,
        readThroughGate(adapter, gate, statement.sql, (lent) => iterateOn(lent, statement, values)),
      );
    };
    prepared.iterator = inTurn;
  }
  return prepared;
}

async function* releasing(gate: DrizzleGate, rows: AsyncIterable<unknown>): AsyncGenerator<unknown> {
  try {
    yield* rows;
  } finally {
    gate.release();
  }
}

/** Drizzle closes the connection when a reader stops early. Here it must live on, so the remaining rows are dropped. */
async function* iterateOn(lent: DriverConnection, statement: Statement, values?: object) {
  const native = lent.native as unknown as EventEmitter & { query(...args: unknown[]): { stream(): Readable } };
  let stream: Readable | undefined;
  const connection = {
    query: (...args: unknown[]) => ({ stream: () => (stream = native.query(...args).stream()) }),
    on: native.on.bind(native),
    off: native.off.bind(native),
  };
  try {
    yield* (statement.prepareOn({ connection }) as Required<PreparedQuery>).iterator(values);
  } catch (error) {
    // Drizzle 1 wraps the driver's error, by which the harm to the transaction is judged.
    throw kindOf(error as object) === 'DrizzleQueryError' ? (error as Error).cause : error;
  } finally {
    stream?.resume();
  }
}
