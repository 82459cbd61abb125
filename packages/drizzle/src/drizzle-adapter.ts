import { TransactionSetupError, type AdapterSession, type Gate, type SideConnection } from '@oncommit/core';
import { SqlAdapter, sqlite, type SqlConnection } from '@oncommit/sql';
import { checkOptions, poolSizeOf, undoAll, type DriverConnection, type Probe } from '@oncommit/sql/kit';
import type { Bridge } from './orm/bridge.js';
import { kindOf, type DrizzleDatabase } from './orm/drizzle-internals.js';
import { probeDatabase } from './orm/probes.js';
import { ServerBridge } from './server/server-bridge.js';
import { SERVERS } from './server/servers.js';
import { storedDate } from './sqlite/dates.js';
import { SqliteBridge } from './sqlite/sqlite-bridge.js';

export interface DrizzleAdapterOptions {
  /** On node-postgres, `false` sends BEGIN and savepoint commands in round trips of their own. Default `true`. */
  fuseBegin?: boolean;
  /** On PostgreSQL with the `pg` driver, `true` prepares repeated statements. Default `false`. */
  prepare?: boolean;
}

/** Makes a Drizzle database, its builders and its prepared statements join the current transaction. */
export class DrizzleTransactionAdapter<Client extends { transaction: unknown }> extends SqlAdapter<
  Client,
  DriverConnection
> {
  readonly client: Client;
  readonly timeZone: string = 'UTC';
  private readonly database: DrizzleDatabase;
  private readonly bridge: Bridge;

  constructor(db: Client, options: DrizzleAdapterOptions = {}) {
    const database = db as unknown as DrizzleDatabase;
    const kind = kindOf(database?.session);
    if (!kind || 'rollback' in db) {
      throw new TransactionSetupError(
        'DrizzleTransactionAdapter needs a Drizzle database. Is it in the `inject` list?',
      );
    }
    checkOptions('DrizzleTransactionAdapter', options, 'fuseBegin', 'prepare');
    const server = SERVERS[kind];
    if (!server && kind !== 'BetterSQLiteSession') {
      throw new TransactionSetupError(
        `DrizzleTransactionAdapter cannot keep its guarantees on ${kind.replace(/Session$/, '')}. ` +
          'Use node-postgres, postgres.js, mysql2 or better-sqlite3.',
      );
    }
    super(server?.dialect ?? sqlite);
    const host = { adapter: this, transactions: () => this.transactions };
    this.client = db;
    this.database = database;
    this.bridge = server ? new ServerBridge(host, database, server, options) : new SqliteBridge(host, database);
  }

  get poolSize(): number {
    return this.bridge.pool ? poolSizeOf(this.bridge.pool) : 1;
  }

  override get poolKey(): object {
    return this.bridge.poolKey;
  }

  override get sharedConnection(): boolean {
    return this.bridge.pool === undefined;
  }

  override get hasReplicas(): boolean {
    return this.bridge.hasReplicas;
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    return this.bridge.openSideConnection;
  }

  connect({ replica }: { replica: boolean }): Promise<DriverConnection> {
    return this.bridge.connect(replica);
  }

  openSession(gate: Gate<DriverConnection>): AdapterSession<DriverConnection> {
    return this.bridge.openSession(gate);
  }

  sqliteDate(date: Date, table: string, column: string): string | number | undefined {
    return storedDate(this.database, date, table, column);
  }

  override async prepareToBorrow(): Promise<(lent: SqlConnection) => DriverConnection> {
    return (lent) => lent as DriverConnection;
  }

  protected override proveJoining(probe: Probe): Promise<void> {
    return probeDatabase(probe, this.database);
  }

  protected override install(): () => void {
    return undoAll(this.bridge.install());
  }

  protected override installations(): Iterable<[target: object, install: () => () => void]> {
    return this.bridge.overrides();
  }
}
