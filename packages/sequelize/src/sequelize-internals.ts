import { checkPrivateParts } from '@oncommit/sql/kit';
import type { Transaction, TransactionOptions } from 'sequelize';

// Everything that the adapter uses of Sequelize and that Sequelize does not promise to keep.

export function checkSequelize(sequelize: object, pooled: boolean): void {
  checkPrivateParts('Sequelize', sequelize, {
    'constructor.Transaction': 'function',
    'dialect.Query.prototype.run': 'function',
    'connectionManager.getConnection': 'function',
    'connectionManager.releaseConnection': 'function',
    'modelManager.addModel': 'function',
    'modelManager.models': 'array',
    'options.hooks': 'object',
    log: 'function',
    runHooks: 'function',
    ...(pooled && {
      'connectionManager.config.pool.max': 'number',
      'connectionManager.pool.acquire': 'function',
      'connectionManager.destroyConnection': 'function',
      'connectionManager._connect': 'function',
    }),
  });
}

export interface SequelizeInternals {
  readonly constructor: { readonly Transaction: typeof Transaction; readonly _cls?: Namespace };
  readonly options: { readonly timezone?: string; readonly isolationLevel?: string | null; readonly hooks: Hooks };
  readonly modelManager: { readonly models: readonly ModelClass[]; addModel(model: ModelClass): unknown };
  readonly dialect: { Query: QueryClass };
  readonly connectionManager: ConnectionManager;
  log(message: string): void;
  transaction(first?: Options | Work, second?: Work): Promise<unknown>;
  getQueryInterface(): { deferConstraints(transaction: Transaction, options: object): Promise<unknown> };
}

export type Hooks = Readonly<Record<string, readonly unknown[] | undefined>>;

export interface ModelClass {
  readonly options: { readonly hooks?: Hooks };
  findOrCreate(options?: Options): Promise<unknown>;
  findOne(options: Options): Promise<unknown>;
}

export type Work = (transaction: Transaction) => unknown;

/** `findOrCreate` passes its own options, which have a `where`. */
export type Options = TransactionOptions & { readonly where?: unknown };

/** Where Sequelize looks for the current transaction. */
export interface Namespace {
  get(key: string): unknown;
  set(key: string, value: unknown): unknown;
}

export interface ConnectionManager {
  readonly config: { readonly pool: { readonly max: number }; readonly replication?: false | { write: object } };
  /** On SQLite it is not used. */
  readonly pool: { acquire(): Promise<object> };
  getConnection(options?: ConnectionRequest): Promise<object>;
  releaseConnection(connection: object): void;
  destroyConnection(connection: object): Promise<void>;
  /** Opens a connection as the pool would, with the user's hooks. */
  _connect(config: object): Promise<object>;
}

/** A statement passes all of its options, `logging` always among them. */
export interface ConnectionRequest {
  readonly type?: string;
  readonly useMaster?: boolean;
  readonly logging?: unknown;
  readonly transaction?: unknown;
  readonly findOrCreateIn?: { readonly connection: object };
}

export type QueryClass = new (...args: unknown[]) => {
  connection: object;
  readonly options: { transaction?: unknown };
  run(sql: string, parameters?: unknown): Promise<unknown>;
};
