// The shapes of Kysely that adapters share. They are spelt out, since this package cannot import Kysely.

export interface KyselyQuery {
  readonly sql: string;
}

/** Kysely's wrapper of a driver's connection, which logs and shapes results. */
export interface KyselyConnection {
  executeQuery<Row>(query: KyselyQuery): Promise<{ readonly rows: Row[] }>;
  streamQuery<Row>(query: KyselyQuery, chunkSize?: number): AsyncIterableIterator<{ readonly rows: Row[] }>;
}

export interface KyselyProvider {
  provideConnection<T>(consumer: (connection: KyselyConnection) => Promise<T>): Promise<T>;
}

/** The methods that return a new instance on the same driver, in any supported version. */
export const KYSELY_DERIVING_METHODS = [
  'withPlugin',
  'withoutPlugins',
  'withSchema',
  'withTables',
  '$extendTables',
  '$omitTables',
  '$pickTables',
];

/** The methods of an executor that use its connection provider, or pass it on. */
export const KYSELY_EXECUTOR_METHODS = [
  'provideConnection',
  'withPlugin',
  'withPlugins',
  'withPluginAtFront',
  'withoutPlugins',
] as const;
