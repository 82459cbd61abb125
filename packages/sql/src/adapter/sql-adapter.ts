import {
  IllegalTransactionStateError,
  TransactionSetupError,
  type AdapterConnection,
  type AdapterHost,
  type AdapterSession,
  type Gate,
  type IsolationLevel,
  type StatementOptions,
  type TransactionAdapter,
} from '@oncommit/core';
import { startingWith, TRANSACTION_CONTROL, type Dialect } from '../dialect.js';
import { Installation } from '../installation/installation.js';
import { undoAll } from '../installation/override.js';
import { probeOf, type Probe } from '../installation/probe.js';
import type { SqlConnection } from '../sql-connection.js';
import { TRAITS } from './dialect-traits.js';
import { checkedForRestart } from './restart-check.js';

const CONTROL = startingWith(...TRANSACTION_CONTROL);

/** What every adapter for a SQL database has in common. */
export abstract class SqlAdapter<Client, Connection extends AdapterConnection> implements TransactionAdapter<
  Client,
  Connection
> {
  abstract readonly client: Client;
  abstract readonly poolSize: number;
  readonly dialect: Dialect['name'];
  defaultIsolation: IsolationLevel;
  private sharedInstallation: Installation | undefined;
  private latestHost: AdapterHost | undefined;
  private joiningProved = false;
  private runningProof: Promise<void> | undefined;
  private failedProof: TransactionSetupError | undefined;

  constructor(protected readonly sqlDialect: Dialect) {
    this.dialect = sqlDialect.name;
    this.defaultIsolation = sqlDialect.defaultIsolation;
  }

  abstract connect(options: { replica: boolean }): Promise<Connection>;
  abstract openSession(gate: Gate<Connection>): AdapterSession<Connection>;

  get sharedConnection(): boolean {
    return TRAITS[this.dialect].singleConnection;
  }

  get hasReplicas(): boolean {
    return false;
  }

  /** Adapters with the same key share one installation. Override it if several clients can share a pool. */
  get poolKey(): object {
    return Object(this.client ?? this);
  }

  attach(host: AdapterHost<Connection>): () => void {
    const installation = (this.sharedInstallation ??= Installation.of(this.poolKey));
    const release = this.holdOverrides(installation);
    const remove = installation.add(host);
    this.latestHost = host;
    return () => {
      remove();
      release();
    };
  }

  untilProved(): Promise<void> | undefined {
    if (this.joiningProved) return undefined;
    if (this.failedProof) throw this.failedProof;
    const installation = this.sharedInstallation;
    // A hook of the ORM may start a transaction during the probe, and must not wait for the probe.
    if (!this.proveJoining || !installation || installation.probeGate || !this.connected) return undefined;
    return (this.runningProof ??= this.runProof(installation).finally(() => (this.runningProof = undefined)));
  }

  /** A server can be configured with another default level, and a joining method must be judged by the real one. */
  async start(): Promise<void> {
    if (this.latestHost) this.sharedInstallation?.markStarted(this.latestHost);
    await this.untilProved();
    const sql = this.sqlDialect.defaultIsolationSql;
    if (!sql || !this.connected) return;
    const connection = await this.connect({ replica: false });
    try {
      const [row] = (await connection.query<{ level?: string; Value?: string }>(sql)).rows;
      const level = row?.level ?? row?.Value;
      if (level) this.defaultIsolation = level.toUpperCase().replace('-', ' ') as IsolationLevel;
    } finally {
      connection.release(connection.failure !== undefined);
    }
  }

  isConflict(error: object): boolean {
    return this.sqlDialect.isConflict(error);
  }

  isServerFault(error: object): boolean {
    return this.sqlDialect.isServerFault?.(error) ?? false;
  }

  /**
   * Lets the ORM borrow in `combineAdapters`. It is called once, and gives what makes the connection for one statement
   * out of the lender's, to which it may add members. Of a borrower's session, only `nest` and `ended` are called.
   */
  prepareToBorrow?(): Promise<(lent: SqlConnection) => Connection>;

  /** @internal */
  get isConnected(): boolean {
    return this.connected;
  }

  /** The gate for a statement made now; release it afterwards. With none, the ORM may use its pool as usual. */
  gate(): Gate<Connection> | undefined {
    return this.sharedInstallation?.gate() as Gate<Connection> | undefined;
  }

  /** Sends one of the ORM's statements through `gate`, unless it would end the transaction behind core's back. */
  send<T>(
    gate: Gate<Connection>,
    sql: string,
    statement: (connection: Connection) => Promise<T>,
    options?: StatementOptions,
  ): Promise<T> {
    if (!gate.transactional) {
      const control = gate.setsTenant ? CONTROL.exec(sql) : null;
      return control ? Promise.reject(controlUnderTenant(control[1])) : gate.execute(statement, options);
    }
    const ender = this.sqlDialect.transactionEnders.exec(sql);
    if (!ender) return gate.execute(checkedForRestart(this.sqlDialect, sql, statement), options);
    return Promise.reject(
      new IllegalTransactionStateError(
        `A ${ender[1]?.toUpperCase()} statement was refused, since on ${this.dialect} it would end or restart the ` +
          'transaction that it runs in. Run it outside the transaction.',
      ),
    );
  }

  /** Runs the ORM's callback form of a transaction as `NESTED`. Undefined while no application is attached. */
  protected get transactions(): Pick<AdapterHost<Connection>, 'transaction'> | undefined {
    const gate = this.gate();
    return gate?.transactional ? gate : (this.sharedInstallation?.owner as AdapterHost<Connection> | undefined);
  }

  /** The session of the innermost open transaction around the calling code, even a suspended one. */
  protected get enclosingSession(): AdapterSession<Connection> | undefined {
    return this.sharedInstallation?.enclosingSession() as AdapterSession<Connection> | undefined;
  }

  /** False while the user has yet to connect the ORM. */
  protected get connected(): boolean {
    return true;
  }

  /** Makes the user's own client instance join, where the ORM allows that. Returns what undoes it. */
  protected install(): (() => void) | undefined {
    return undefined;
  }

  /** Overrides for parts that clients with one `poolKey` do not share. Each target gets them once, after `install`. */
  protected installations?(): Iterable<[target: object, install: () => (() => void) | undefined]>;

  /** Passes `probe` one call for each way in which the ORM sends work. It runs once, when the ORM is connected. */
  protected proveJoining?(probe: Probe): Promise<void>;

  private holdOverrides(installation: Installation): () => void {
    return undoAll(
      installation.hold(installation, () => this.install()),
      ...Array.from(this.installations?.() ?? [], ([target, install]) => installation.hold(target, install)),
    );
  }

  private async runProof(installation: Installation): Promise<void> {
    // The application may close meanwhile, and the probe would then fail for want of the overrides.
    const release = this.holdOverrides(installation);
    try {
      await this.proveJoining?.(probeOf(this, installation));
      this.joiningProved = true;
    } catch (error) {
      // Any other error, such as a failure to connect, may be gone at the next attempt.
      if (error instanceof TransactionSetupError) this.failedProof = error;
      throw error;
    } finally {
      release();
    }
  }
}

function controlUnderTenant(command = ''): IllegalTransactionStateError {
  return new IllegalTransactionStateError(
    `A ${command.toUpperCase()} statement was refused, since under a tenant each statement outside a transaction ` +
      "commits by itself. Use @Transactional, or the ORM's own transaction.",
  );
}
