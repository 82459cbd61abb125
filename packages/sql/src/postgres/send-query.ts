import type { PgClient, PgQueryConfig, PgResult } from './pg-client.js';

type Query = string | PgQueryConfig;
type WithCallback = (query: Query, values: unknown, done: (error: unknown, result: PgResult) => void) => void;

/** A message in the source of pg's own `Client.query`, which tells it from a wrapper. */
const FINGERPRINT = 'Client was passed a null or undefined query';
const verdicts = new WeakMap<object, boolean>();

/**
 * `client.query(query, values)`. pg's promise form makes a closure that V8 puts straight into the old generation, from
 * where it keeps the query and its result alive. That costs a short transaction a tenth of its rate, so the callback
 * form is used. A wrapper may count on the promise, and gets it.
 */
export function sendQuery(client: PgClient, query: Query, values?: readonly unknown[]): Promise<PgResult> {
  const own = isUnwrapped(client) ? copyOf(query) : undefined;
  if (own === undefined) return client.query(query, values);
  return new Promise<PgResult>((resolve, reject) => {
    (client.query as WithCallback)(own, values, (error, result) => (error ? reject(error) : resolve(result)));
  }).catch(withCallersStack);
}

/** `client.query`, bound to `client`. A bound function hides its source, so the verdict is passed on. */
export function boundQueryOf(client: PgClient): PgClient['query'] {
  const bound = client.query.bind(client);
  verdicts.set(bound, isUnwrapped(client));
  return bound;
}

function isUnwrapped({ query }: PgClient): boolean {
  let verdict = verdicts.get(query);
  if (verdict === undefined) verdicts.set(query, (verdict = String(query).includes(FINGERPRINT)));
  return verdict;
}

/** pg writes the callback into a query's object. Undefined for what is more than plain data, and cannot be copied. */
function copyOf(query: Query): Query | undefined {
  if (typeof query === 'string') return query;
  return Object.getPrototypeOf(query) === Object.prototype && !query.submit ? { ...query } : undefined;
}

/** As pg's promise form does: the stack then leads to the caller, and not to the socket. */
function withCallersStack(error: object): never {
  Error.captureStackTrace(error);
  throw error;
}
