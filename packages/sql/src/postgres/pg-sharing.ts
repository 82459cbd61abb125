import type { DriverSharing, Questions } from '../driver-sharing.js';
import type { PgClient, PgQueryConfig } from './pg-client.js';
import { PgConnection } from './pg-connection.js';

interface ParsingClient extends PgClient {
  readonly binary?: boolean;
  getTypeParser(oid: number, format?: string): unknown;
}

/** A cursor reads with the client's parsers unless its result has some. */
interface Cursor extends PgQueryConfig {
  readonly _result?: { _types?: object };
}

const setting = (name: string): string => `current_setting('${name}')`;

const questions: Questions = {
  database: {
    database: 'current_database()::text',
    "server's start time": 'extract(epoch FROM pg_postmaster_start_time())::text',
  },
  session: {
    role: 'current_user::text',
    search_path: 'current_schemas(false)::text',
    DateStyle: setting('DateStyle'),
    // By its effect, since one zone has many names.
    'time zone': `timestamptz '2025-01-01 00:00Z'::text || ' and ' || timestamptz '2025-07-01 00:00Z'::text`,
    IntervalStyle: setting('IntervalStyle'),
    bytea_output: setting('bytea_output'),
    client_encoding: setting('client_encoding'),
    extra_float_digits: `(0.1::float8 + 0.2::float8)::text`,
    standard_conforming_strings: setting('standard_conforming_strings'),
    default_transaction_read_only: setting('default_transaction_read_only'),
  },
  samples: `SELECT date '2025-01-02' AS day, timestamp '2025-01-02 03:04:05.678' AS clock,
    timestamptz '2025-01-02 03:04:05.678Z' AS moment, interval '1 day' AS span, 1::int8 AS small,
    9007199254740993 AS big, 1.10 AS exact, '{"a":1}'::jsonb AS document, ARRAY[date '2025-01-02'] AS days`,
};

/** `pg` takes the type parsers of each statement from the statement, if it has any. */
export const pgSharing: DriverSharing<PgConnection> = {
  name: 'pg',
  questions,

  // pg-native has no protocol connection, and parses by the client alone.
  recognizes: (connection) =>
    connection instanceof PgConnection &&
    connection.native.connection !== undefined &&
    'getTypeParser' in connection.native,

  read: async (connection, sql) => (await connection.send(sql)).rows,

  conflictingOption: (own, lent) => (isBinary(own) === isBinary(lent) ? undefined : 'binary'),

  imitate(own) {
    const model = own.native as ParsingClient;
    const types = { getTypeParser: (oid: number, format?: string) => model.getTypeParser(oid, format) };

    function typed(query: string | Cursor): PgQueryConfig {
      if (typeof query === 'string') return { text: query, types } as PgQueryConfig;
      if (query.submit) {
        if (query._result) query._result._types ??= types;
        return query;
      }
      // A tagged template's object may have its text in a getter of its class.
      const { text, values, types: stated } = query as PgQueryConfig & { types?: object };
      return { ...query, text, values, types: stated ?? types } as PgQueryConfig;
    }

    return (lent) => {
      const client = lent.native;
      const query = (first: string | Cursor, ...rest: []): unknown => client.query(typed(first), ...rest);
      return {
        send: (statement, values) => lent.send(typed(statement), values),
        native: new Proxy(client, { get: (_, key) => (key === 'query' ? query : Reflect.get(client, key)) }),
      };
    };
  },
};

function isBinary({ native }: PgConnection): boolean {
  return Boolean((native as ParsingClient).binary);
}
