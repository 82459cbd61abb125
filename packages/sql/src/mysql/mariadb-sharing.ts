import type { DriverSharing } from '../driver-sharing.js';
import { MariadbClient, optionsOf, type MariadbDriverConnection } from './mariadb-client.js';
import { sendMysql } from './mysql-client.js';
import { MysqlConnection } from './mysql-connection.js';
import { mysqlQuestions } from './questions.js';

type Callback = (error: unknown, rows?: unknown, columns?: unknown) => void;
type Statement = string | object;

/** Either form of the driver's connection. The promise form ignores a callback. */
type Sender = Record<
  'query' | 'execute' | 'queryStream',
  (statement: object, values: unknown, callback?: Callback) => Partial<Promise<[unknown, unknown]>> | undefined
>;

/** The options by which `mariadb` writes parameters and reads rows. */
const VALUE_OPTIONS = [
  'arrayParenthesis',
  'autoJsonMap',
  'bigIntAsNumber',
  'bigNumberStrings',
  'bitOneIsBoolean',
  'checkDuplicate',
  'checkNumberRange',
  'dateStrings',
  'decimalAsNumber',
  'infileStreamFactory',
  'insertIdAsNumber',
  'jsonStrings',
  'namedPlaceholders',
  'nestTables',
  'permitSetMultiParamEntries',
  'rowsAsArray',
  'supportBigNumbers',
  'typeCast',
];

/** `mariadb` lets each statement's options replace its connection's. */
export const mariadbSharing: DriverSharing<MysqlConnection> = {
  name: 'mariadb',
  questions: mysqlQuestions,

  recognizes: (connection) => connection instanceof MysqlConnection && connection.native instanceof MariadbClient,

  read: ({ native }, sql) => sendMysql(native, sql),

  conflictingOption(own, lent) {
    const [ours, theirs] = [optionsOf(driverConnectionOf(own)), optionsOf(driverConnectionOf(lent))];
    if (ours.multipleStatements && !theirs.multipleStatements) return 'multipleStatements';
    return ours.foundRows === theirs.foundRows ? undefined : 'foundRows';
  },

  imitate(own) {
    const all = optionsOf(driverConnectionOf(own));
    const options = Object.fromEntries(VALUE_OPTIONS.map((name) => [name, all[name]]));
    return (lent) => ({ native: new MariadbClient(viewOf(driverConnectionOf(lent), options)) });
  },
};

function driverConnectionOf({ native }: MysqlConnection): MariadbDriverConnection {
  return (native as MariadbClient).driverConnection;
}

/** The lender may use the driver's promise form and the borrower its callback form, or the reverse. This is both. */
function viewOf(connection: MariadbDriverConnection, options: object): MariadbDriverConnection {
  const sender = connection as unknown as Sender;
  const withOptions = (statement: Statement): object => ({
    ...options,
    ...(typeof statement === 'string' ? { sql: statement } : statement),
  });

  const method = (name: 'query' | 'execute') => (statement: Statement, values: unknown, callback?: Callback) => {
    const send = (done: Callback): void => {
      const sending = sender[name]({ ...withOptions(statement), metaAsArray: true }, values, done);
      void sending?.then?.(([rows, columns]) => done(null, rows, columns), done);
    };
    if (callback) return send(callback);
    // Only the caller's next step shows whether it wants a promise or a stream.
    return {
      stream: () => sender.queryStream(withOptions(statement), values),
      then: (resolve: (rows: unknown) => void, reject: (error: unknown) => void) =>
        send((error, rows, columns) => (error ? reject(error) : resolve(withColumns(rows, columns)))),
    };
  };

  const methods: Record<string | symbol, unknown> = { query: method('query'), execute: method('execute') };
  return new Proxy(connection, {
    get(_, key) {
      const value: unknown = Object.hasOwn(methods, key) ? methods[key] : Reflect.get(connection, key);
      // The driver's classes have private fields, which a proxy does not.
      return typeof value === 'function' ? value.bind(connection) : value;
    },
  });
}

function withColumns(rows: unknown, columns: unknown): unknown {
  return Array.isArray(rows) ? Object.defineProperty(rows, 'meta', { value: columns, configurable: true }) : rows;
}
