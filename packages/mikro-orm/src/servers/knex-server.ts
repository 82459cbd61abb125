import type { Gate, SideConnection } from '@oncommit/core';
import { overrideMethod, type Dialect, type PgConnectionOptions } from '@oncommit/sql';
import { KnexBasedAdapter, undoAll } from '@oncommit/sql/kit';
import type { SqlDriverConnection } from '../orm/mikro-orm-internals.js';
import type { Ambient, Connection, Server, Transactions } from './server.js';

/** The Knex adapter's mechanics, for one Knex instance of MikroORM's. */
class JoinedKnex extends KnexBasedAdapter<object> {
  private ambient: Ambient | undefined;

  constructor(
    readonly client: object,
    options: PgConnectionOptions,
  ) {
    super(client, options);
  }

  get rules(): Dialect {
    return this.sqlDialect;
  }

  get isOpen(): boolean {
    return this.connected;
  }

  /** Returns what undoes it. */
  joinTo(ambient: Ambient): () => void {
    this.ambient = ambient;
    return this.install();
  }

  override gate(): Gate<Connection> | undefined {
    return this.ambient?.gate();
  }

  /** Where the pool is left to itself, so is the transaction that MikroORM puts around a flush. */
  protected override get transactions(): Transactions | undefined {
    return this.gate();
  }
}

/** A server of MikroORM 6. It gets a new Knex instance whenever MikroORM connects again. */
export class KnexServer implements Server {
  private latest: JoinedKnex | undefined;

  constructor(
    private readonly connection: SqlDriverConnection,
    private readonly options: PgConnectionOptions,
  ) {}

  get dialect(): Dialect {
    return this.knex.rules;
  }

  get poolSize(): number {
    return this.knex.poolSize;
  }

  get isOpen(): boolean {
    return this.knex.isOpen;
  }

  get openSideConnection(): (() => Promise<SideConnection>) | undefined {
    // It is looked up at each call, since Knex may have been replaced.
    const open = (): (() => Promise<SideConnection>) | undefined => this.knex.openSideConnection;
    return open() && (() => open()?.() as Promise<SideConnection>);
  }

  open(): Promise<void> {
    return this.connection.ensureConnection();
  }

  connect(options: { replica: boolean }): Promise<Connection> {
    return this.knex.connect(options);
  }

  private get knex(): JoinedKnex {
    const instance = this.connection.getKnex();
    return this.latest?.client === instance ? this.latest : (this.latest = new JoinedKnex(instance, this.options));
  }

  contextFor(gate: Gate<Connection>): unknown {
    return this.knex.openSession(gate).handle;
  }

  join(ambient: Ambient): () => void {
    let leave = this.knex.joinTo(ambient);
    return undoAll(
      () => leave(),
      overrideMethod(this.connection, 'createKnex', (create) => () => {
        leave();
        create();
        leave = this.knex.joinTo(ambient);
      }),
    );
  }
}
