import {
  TransactionSetupError,
  type AdapterSession,
  type Gate,
  type IsolationLevel,
  type SideConnection,
} from '@oncommit/core';
import { SqlAdapter, type SqlConnection } from '@oncommit/sql';
import { checkOptions, undoAll, type Probe } from '@oncommit/sql/kit';
import { DriverSource } from './driver/driver-source.js';
import { errnoOf, isConflictOn } from './orm/prisma-errors.js';
import { EngineSource } from './engine/engine-source.js';
import type { ConnectionSource, PrismaConnection } from './orm/prisma-connection.js';
import { fromPrismaIsolation, inspect, type InternalClient } from './orm/prisma-internals.js';
import { guardEngine } from './joining/guard.js';
import { probeClient } from './joining/probes.js';
import { PrismaSession } from './joining/prisma-session.js';
import { joinRequests, keepReadsFromReplicas } from './joining/requests.js';
import { joinTransactionCalls } from './joining/transaction-calls.js';

export interface PrismaAdapterOptions {
  /** How many connections Prisma's pool has. Used only on the Rust engine and with other driver adapters. */
  poolSize?: number;
  /** On PostgreSQL, `false` sends BEGIN and savepoint commands in round trips of their own. Default `true`. */
  fuseBegin?: boolean;
  /** On PostgreSQL with the `pg` driver, `true` prepares repeated statements. Default `false`. */
  prepare?: boolean;
}

/** Makes a PrismaClient, and every client extended from it, join the current transaction. */
export class PrismaTransactionAdapter<Client extends object = object> extends SqlAdapter<Client, PrismaConnection> {
  readonly client: Client;
  readonly timeZone: string = 'UTC';
  private readonly internals: InternalClient;
  private readonly engineSource: EngineSource;
  private source: ConnectionSource;
  /** Set until it is known whether the driver can be reached. */
  private untried: DriverSource | undefined;

  constructor(prisma: Client, options: PrismaAdapterOptions = {}) {
    const { internals, dialect } = inspect(prisma);
    checkOptions('PrismaTransactionAdapter', options, 'fuseBegin', 'prepare', 'poolSize');
    const { poolSize } = options;
    if (poolSize !== undefined && !(Number.isInteger(poolSize) && poolSize > 0)) {
      throw new TransactionSetupError('The poolSize of PrismaTransactionAdapter must be a whole number above 0.');
    }
    super(dialect);
    this.client = prisma;
    this.internals = internals;
    this.engineSource = new EngineSource(internals, dialect, poolSize);
    this.untried = DriverSource.of(this, internals, options);
    this.source = this.untried ?? this.engineSource;
  }

  get poolSize(): number {
    return this.source.poolSize;
  }

  /** Extended clients share the pool of the client that they were made from. */
  override get poolKey(): object {
    return this.internals;
  }

  /** The client's `transactionOptions.isolationLevel`. */
  get preferredIsolation(): IsolationLevel | undefined {
    return fromPrismaIsolation(this.internals._engineConfig.transactionOptions.isolationLevel);
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    return this.source.openSideConnection;
  }

  override async start(): Promise<void> {
    await this.untilSourceKnown();
    await super.start();
  }

  /** @internal Resolves once the source of connections is known, and with it the pool's size. Undefined after that. */
  untilSourceKnown(): Promise<void> | undefined {
    return this.untried?.reach().then((reached) => {
      if (!reached) this.source = this.engineSource;
      this.untried = undefined;
    });
  }

  connect(): Promise<PrismaConnection> {
    return this.untilSourceKnown()?.then(() => this.source.connect()) ?? this.source.connect();
  }

  openSession(gate: Gate<PrismaConnection>): AdapterSession<PrismaConnection> {
    return new PrismaSession(gate, this.client as InternalClient);
  }

  /** `combineAdapters` has refused a client whose driver cannot be reached. */
  override async prepareToBorrow(): Promise<(lent: SqlConnection) => PrismaConnection> {
    const source = this.source as DriverSource;
    return (lent) => source.adopt(lent);
  }

  /** Prisma's native engine stores milliseconds, and its driver adapters store text unless they are told otherwise. */
  sqliteDate(date: Date): string | number {
    const asNumber = !this.internals._engineConfig.adapter || this.source.timestampFormat === 'unixepoch-ms';
    return asNumber ? date.getTime() : date.toISOString().replace('Z', '+00:00');
  }

  override isConflict(error: object): boolean {
    return isConflictOn(this.sqlDialect, error);
  }

  override isServerFault(error: object): boolean {
    const code = errnoOf(error);
    return super.isServerFault(error) || (code !== '' && super.isServerFault({ code, errno: Number(code) }));
  }

  protected override async proveJoining(probe: Probe): Promise<void> {
    await this.untilSourceKnown();
    await probeClient(probe, this.internals);
    await this.source.prove();
  }

  protected override install(): () => void {
    return undoAll(
      guardEngine(this, this.internals),
      joinRequests(this, this.internals),
      keepReadsFromReplicas(this, this.internals),
      joinTransactionCalls(this.internals, () => this.transactions),
    );
  }
}
