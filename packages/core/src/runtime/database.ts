import type { AdapterConnection, SqlResult } from '../adapter/adapter-connection.js';
import type { TransactionAdapter } from '../adapter/transaction-adapter.js';
import { promiseOf } from '../common/invoke.js';
import { Pool, type ConnectionObserver } from '../connections/pool.js';
import { Host } from '../gates/host.js';
import type { Plan } from '../options/plan.js';
import { runCall } from '../retries/run-call.js';
import { activeScopeOn, currentFrame, inFrame } from '../scopes/frame.js';
import type { Resource } from '../scopes/resource.js';
import type { ScopeOptions, ScopeView } from '../scopes/scope-view.js';
import type { Scope } from '../scopes/scope.js';
import type { Tenancy } from '../tenancy/tenancy.js';
import type { TenantSetup } from '../tenancy/tenant-setup.js';
import { Attachment } from './attachment.js';
import type { Monitor } from './monitor.js';
import type { Runtime } from './runtime.js';

/** One named connection of an application, as oncommit's other packages use it. */
export interface DatabaseView {
  readonly name: string;
  readonly adapter: TransactionAdapter;
  readonly waitTimeout: number;
  readonly runtime: Runtime;
  readonly tenantSetup: TenantSetup | undefined;
  /** The scope that the running code is in. It may have been rolled back, and then refuses all work. */
  currentScope(): ScopeView | undefined;
  /** Runs `work` as `plan` says. The module's defaults are the caller's business. */
  run<T>(plan: Plan, work: () => T, options?: ScopeOptions): Promise<Awaited<T>>;
  /** Runs SQL in the current transaction, or by itself outside one. */
  query<Row = Record<string, unknown>>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>>;
  /** Like `query`, for one statement that `send` gives to the connection in some other way. */
  execute<T>(send: (connection: AdapterConnection) => Promise<T>): Promise<T>;
  /** Keeps one connection for all of `work`'s statements. It may start no transaction. */
  onOneConnection<T>(work: () => Promise<T>): Promise<T>;
  /** Tells `observer` of every connection that `work` takes through oncommit. */
  observed<T>(observer: ConnectionObserver, work: () => T): T;
}

export interface DatabaseSettings {
  readonly waitTimeout: number;
  readonly maxWaiting: number;
}

/** Puts the floors together for one adapter. */
export class Database implements DatabaseView, Resource {
  readonly waitTimeout: number;
  readonly monitor: Monitor;
  readonly tenancy: Tenancy | undefined;
  readonly tenantSetup: TenantSetup | undefined;
  readonly primary: Pool;
  readonly replicas: Pool;
  readonly gates: Host = new Host(this);
  readonly attachment: Attachment;

  constructor(
    readonly name: string,
    readonly adapter: TransactionAdapter,
    settings: DatabaseSettings,
    readonly runtime: Runtime,
  ) {
    this.waitTimeout = settings.waitTimeout;
    this.monitor = runtime.monitor;
    this.tenancy = runtime.tenancy;
    const warn = (message: string): void => this.monitor.warn(message);
    this.tenantSetup = this.tenancy?.setupFor(adapter.dialect, {
      connection: name,
      waitTimeout: this.waitTimeout,
      warn,
    });
    const hasTenants = this.tenancy !== undefined;
    this.primary = new Pool(adapter, { ...settings, hasTenants, replica: false });
    this.replicas = new Pool(adapter, { ...settings, hasTenants, replica: true });
    this.attachment = new Attachment(adapter, this.gates);
    this.attachment.ensure();
  }

  currentScope(): Scope | undefined {
    return activeScopeOn(this, currentFrame());
  }

  run<T>(plan: Plan, work: () => T, options?: ScopeOptions): Promise<Awaited<T>> {
    const run = (): unknown => runCall(this, plan, () => promiseOf(work), options);
    return promiseOf(() => this.pendingProof()?.then(run) ?? run()) as Promise<Awaited<T>>;
  }

  query<Row = Record<string, unknown>>(sql: string, parameters?: readonly unknown[]): Promise<SqlResult<Row>> {
    return this.execute((connection) => connection.query<Row>(sql, parameters));
  }

  execute<T>(send: (connection: AdapterConnection) => Promise<T>): Promise<T> {
    return this.gates.gateForOne().execute(send);
  }

  onOneConnection<T>(work: () => Promise<T>): Promise<T> {
    return this.gates.gateForOne().execute(work, { reentrant: true });
  }

  observed<T>(observer: ConnectionObserver, work: () => T): T {
    const outer = currentFrame();
    return inFrame({ outer, database: this, scope: this.currentScope(), bypass: outer?.bypass, observer }, work);
  }

  /** Work that can wait does not start until the adapter has shown that its ORM joins. A joining call cannot wait. */
  private pendingProof(): Promise<void> | undefined {
    if (!this.adapter.untilProved || this.currentScope()) return undefined;
    this.attachment.ensure();
    return this.adapter.untilProved();
  }
}
