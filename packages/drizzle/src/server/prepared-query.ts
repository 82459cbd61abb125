import type { Readable } from 'node:stream';
import { type SqlAdapter } from '@oncommit/sql';
import { readThroughGate, type DriverConnection } from '@oncommit/sql/kit';
import { rethrowUnwrapped, type DrizzleGate, type PreparedQuery } from '../orm/drizzle-internals.js';

type Iterate = NonNullable<PreparedQuery['iterator']>;

/** Makes one prepared query read its rows in turn, and throw our errors as they are. */
export function joinPreparedQuery(
  query: object,
  sql: string,
  adapter: SqlAdapter<unknown, DriverConnection>,
  gateNow: () => DrizzleGate | undefined,
): object {
  const prepared = query as PreparedQuery;
  const { queryWithCache, iterator } = prepared;

  prepared.queryWithCache = (...args) => queryWithCache.apply(prepared, args).catch(rethrowUnwrapped);

  if (iterator) {
    prepared.iterator = (values) => {
      const gate = gateNow();
      if (!gate) return iterator.call(prepared, values);
      return releasing(
        gate,
        readThroughGate(adapter, gate, sql, (lent) => iterateOn(lent, prepared, iterator, values)),
      );
    };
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
async function* iterateOn(lent: DriverConnection, prepared: object, iterate: Iterate, values?: object) {
  const native = lent.native as unknown as { query(...args: unknown[]): { stream(): Readable } };
  let stream: Readable | undefined;
  const connection = { query: (...args: unknown[]) => ({ stream: () => (stream = native.query(...args).stream()) }) };
  try {
    yield* iterate.call(Object.create(prepared, { client: { value: { connection } } }), values);
  } finally {
    stream?.resume();
  }
}
