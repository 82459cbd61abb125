import { TransactionSetupError, type IsolationLevel } from '@oncommit/core';
import { mysql, postgres, sqlite, type Dialect } from '@oncommit/sql';
import { checkPrivateParts } from '@oncommit/sql/kit';

export interface PublicClient {
  $queryRawUnsafe(sql: string, ...parameters: unknown[]): PrismaPromise;
  $executeRawUnsafe(sql: string, ...parameters: unknown[]): PrismaPromise;
  $transaction(work: PrismaPromise[] | (() => Promise<unknown>)): Promise<unknown>;
}

/** The private parts of Prisma's runtime that the adapter uses. They are the same in Prisma 6 and 7. */
export interface InternalClient extends PublicClient {
  /** The instance behind the proxies. Extended clients inherit from it. */
  readonly _originalClient: InternalClient;
  /** On the original client, the proxy that has its models and no extensions. */
  readonly _appliedParent: PublicClient;
  readonly _activeProvider: string;
  readonly _engine: Engine;
  readonly _engineConfig: EngineConfig;
  /** Shared by the client, its extensions and its transaction clients. Every operation ends up here. */
  readonly _requestHandler: RequestHandler;
  readonly _extensions: { getAllClientExtensions(): { readonly $primary?: unknown } | undefined };
  readonly _runtimeDataModel: { readonly models: Record<string, { fields: { name: string; kind: string }[] }> };
  /** Every operation starts here, before the query extensions see it. */
  _request(operation: { readonly transaction?: PrismaTransaction | undefined }): Promise<unknown>;
  _createItxClient(transaction: PrismaTransaction): object;
  _createPrismaPromise(run: (transaction?: PrismaTransaction) => Promise<unknown>): PrismaPromise;
  _transactionWithCallback(call: {
    callback: (client: object) => PromiseLike<unknown>;
    options?: PrismaTransactionOptions;
  }): Promise<unknown>;
  _transactionWithArray(call: { promises: PrismaPromise[]; options?: PrismaTransactionOptions }): Promise<unknown>;
}

export interface PrismaPromise extends PromiseLike<unknown> {
  readonly [Symbol.toStringTag]: string;
  requestTransaction(transaction: PrismaTransaction): PromiseLike<unknown>;
}

export interface PrismaTransaction {
  readonly kind: 'itx' | 'batch';
  readonly id: string;
}

export interface PrismaTransactionOptions {
  readonly isolationLevel?: string | undefined;
  readonly maxWait?: number;
  readonly timeout?: number;
}

export interface Request {
  readonly action: string;
  readonly modelName?: string;
  readonly protocolQuery: { readonly query: { readonly arguments?: Arguments } };
  readonly transaction?: PrismaTransaction | undefined;
}

interface Arguments {
  /** Raw SQL. */
  readonly query?: unknown;
  readonly data?: Record<string, unknown>;
  readonly create?: Record<string, unknown>;
  readonly update?: Record<string, unknown>;
}

export interface RequestHandler {
  request(request: Request): Promise<unknown>;
  readonly dataloader: DataLoader;
}

/** Queues requests, and sends those of one tick to the engine together if they have the same key. */
interface DataLoader {
  request(request: Request): Promise<unknown>;
  readonly options: {
    batchBy(request: Request): string | undefined;
    singleLoader(request: Request): Promise<unknown>;
    batchLoader(requests: Request[]): Promise<unknown>;
  };
}

export interface Engine {
  readonly name?: string;
  start(): Promise<void>;
  stop(): Promise<void>;
  request(query: unknown, options?: { readonly interactiveTransaction?: unknown }): Promise<unknown>;
  requestBatch(queries: unknown, options?: { readonly transaction?: { readonly kind: string } }): Promise<unknown>;
  transaction(action: 'start', headers: object, options: PrismaTransactionOptions): Promise<{ id: string }>;
  transaction(action: 'commit' | 'rollback', headers: object, transaction: { id: string }): Promise<unknown>;
}

export interface EngineConfig {
  readonly adapter?: DriverAdapterFactory;
  readonly accelerateUrl?: string;
  readonly transactionOptions: PrismaTransactionOptions;
  /** The rest is Prisma 6's. */
  readonly env?: Record<string, string | undefined>;
  readonly overrideDatasources?: Record<string, { url?: string }>;
  readonly inlineDatasources?: Record<string, { url?: { value: string | null; fromEnvVar: string | null } }>;
}

export interface DriverAdapterFactory {
  readonly adapterName: string;
  /** The pool's settings, in most driver adapters. */
  readonly config?: { readonly max?: number; readonly connectionLimit?: number };
  connect(): Promise<DriverAdapter>;
}

export interface SqlQuery {
  readonly sql: string;
  readonly args: unknown[];
  readonly argTypes: unknown[];
}

export interface SqlResultSet {
  readonly columnNames: string[];
  readonly rows: unknown[];
}

/** A connected driver adapter of Prisma's. It converts values and errors, and sends statements to its `client`. */
export interface DriverAdapter {
  readonly provider: string;
  readonly adapterName: string;
  client: unknown;
  readonly adapterOptions?: { readonly timestampFormat?: string };
  queryRaw(query: SqlQuery): Promise<SqlResultSet>;
  executeRaw(query: SqlQuery): Promise<number>;
  startTransaction(isolation?: string): Promise<unknown>;
  /** Gets the driver's error, and throws Prisma's. */
  onError(error: unknown): never;
  dispose(): Promise<void>;
}

const CLIENT_PARTS = {
  _activeProvider: 'string',
  _appliedParent: 'object',
  _createItxClient: 'function',
  _createPrismaPromise: 'function',
  _request: 'function',
  _transactionWithArray: 'function',
  _transactionWithCallback: 'function',
  '_engine.request': 'function',
  '_engine.requestBatch': 'function',
  '_engine.start': 'function',
  '_engine.stop': 'function',
  '_engine.transaction': 'function',
  '_engineConfig.transactionOptions': 'object',
  '_extensions.getAllClientExtensions': 'function',
  '_requestHandler.request': 'function',
  '_requestHandler.dataloader.request': 'function',
  '_requestHandler.dataloader.options.batchBy': 'function',
  '_requestHandler.dataloader.options.batchLoader': 'function',
  '_requestHandler.dataloader.options.singleLoader': 'function',
  '_runtimeDataModel.models': 'object',
} as const;

const DRIVER_ADAPTER_PARTS = {
  client: 'object',
  dispose: 'function',
  executeRaw: 'function',
  onError: 'function',
  queryRaw: 'function',
} as const;

/** The longest delay that a timer takes. It turns Prisma's own time limits off. */
export const NO_LIMIT = 2 ** 31 - 1;

const DIALECTS: Record<string, Dialect | undefined> = { postgresql: postgres, mysql, sqlite };
const WITHOUT_TRANSACTIONS = ['@prisma/adapter-d1', '@prisma/adapter-d1-http'];

/** Checks that the guarantees can be kept on `client`. */
export function inspect(client: object): { internals: InternalClient; dialect: Dialect } {
  const internals = (client as Partial<InternalClient> | undefined)?._originalClient;
  if (!internals) {
    throw new TransactionSetupError(
      'PrismaTransactionAdapter needs a PrismaClient of Prisma 6 or 7. Is it in the `inject` list?',
    );
  }
  checkPrivateParts('Prisma', internals, CLIENT_PARTS);
  checkPrivateParts(
    'Prisma',
    internals._createPrismaPromise(async () => undefined),
    { requestTransaction: 'function' },
  );
  const { _activeProvider: provider, _engineConfig: config } = internals;
  const dialect = DIALECTS[provider];
  if (!dialect) refuse(`'${provider}'`, 'Use postgresql, mysql or sqlite.');
  if (config.accelerateUrl ?? (!config.adapter && datasourceUrlOf(config)?.startsWith('prisma'))) {
    refuse('Prisma Accelerate, which limits transactions itself', 'Connect to the database directly.');
  }
  if (WITHOUT_TRANSACTIONS.includes(config.adapter?.adapterName ?? '')) {
    refuse('Cloudflare D1, which has no transactions', 'Use another database.');
  }
  return { internals, dialect };
}

export function checkDriverAdapter(adapter: DriverAdapter): void {
  checkPrivateParts(adapter.adapterName, adapter, DRIVER_ADAPTER_PARTS);
}

function refuse(where: string, remedy: string): never {
  throw new TransactionSetupError(`PrismaTransactionAdapter cannot keep its guarantees on ${where}. ${remedy}`);
}

/** The URL that Prisma 6 connects to when it has no driver adapter. */
export function datasourceUrlOf({ overrideDatasources, inlineDatasources, env }: EngineConfig): string | undefined {
  const { value, fromEnvVar } = Object.values(inlineDatasources ?? {})[0]?.url ?? {};
  const declared = fromEnvVar ? (process.env[fromEnvVar] ?? env?.[fromEnvVar]) : value;
  return Object.values(overrideDatasources ?? {})[0]?.url ?? declared ?? undefined;
}

/** `ReadCommitted` becomes `READ COMMITTED`. */
export function fromPrismaIsolation(level: string | undefined): IsolationLevel | undefined {
  return level?.replace(/\B(?=[A-Z])/g, ' ').toUpperCase() as IsolationLevel | undefined;
}

export function toPrismaIsolation(level: IsolationLevel | undefined): string | undefined {
  return level?.toLowerCase().replace(/(?:^| )(\w)/g, (_, initial: string) => initial.toUpperCase());
}
