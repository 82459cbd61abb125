import { TransactionManager, type TenancyOptions } from '@oncommit/core';
import { inTenant, tenantNote } from '@oncommit/core/internal';
import { Outbox, type TableOptions } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { Refusal } from '../../errors.js';
import { Operator } from '../../operations/operator.js';
import { usageError, type Flags, type Syntax } from '../input/arguments.js';
import { parseAddress, type Address } from '../database/address.js';
import { DriverAdapter } from '../database/driver-adapter.js';
import { connect, type OpenDatabase } from '../database/drivers.js';
import type { Host, Terminal } from '../output/terminal.js';

export interface Command extends Syntax {
  /** Resolves to the exit code, if that is not 0. */
  run(invocation: Invocation): Promise<number | void>;
}

/** One run of a command: what it was given, where it prints, and its way to the database. */
export class Invocation {
  private database: OpenDatabase | undefined;
  private opened: Outbox | undefined;
  private prepared: Promise<Outbox> | undefined;

  constructor(
    readonly flags: Flags,
    readonly operands: readonly string[],
    readonly terminal: Terminal,
    readonly host: Host,
  ) {}

  get address(): Address {
    const url = this.flags.url ?? this.host.env.DATABASE_URL;
    if (!url) throw usageError('Which database? Pass --url, or set DATABASE_URL.');
    return parseAddress(url);
  }

  get tables(): TableOptions {
    return { schema: this.flags.schema, tablePrefix: this.flags['table-prefix'] };
  }

  /** The database and the tenant, for a question. */
  get place(): string {
    return this.address.label + tenantNote(this.flags.tenant);
  }

  /** Connects, and reads nothing yet. Only with `migrate` may anything be created. */
  async connect({ migrate = false } = {}): Promise<Outbox> {
    this.database = await connect(this.address, { directory: this.host.cwd(), create: migrate });
    return this.open(this.database, { migrate });
  }

  /** The outbox as its application has it: with `tenancy` if the tables have tenants. */
  outbox(): Promise<Outbox> {
    return (this.prepared ??= inTenant(undefined, async () => {
      const plain = await this.connect();
      await engineOf(plain).ready();
      // Starting with `tenancy` marks the tables as having tenants, so it is used only where they have that mark.
      if (engineOf(plain).adoption.has('tenants')) {
        await plain.stop();
        return this.open(this.database as OpenDatabase, { migrate: false, tenancy: {} });
      }
      if (this.flags.tenant === undefined) return plain;
      throw new Refusal('NOT_FOUND', `${this.address.label} has no tenants. Leave --tenant out.`);
    }));
  }

  private async open(
    database: OpenDatabase,
    { migrate, tenancy }: { migrate: boolean; tenancy?: TenancyOptions },
  ): Promise<Outbox> {
    const adapter = new DriverAdapter(database);
    await adapter.start();
    const manager = new TransactionManager({ adapters: adapter, tenancy });
    return (this.opened = new Outbox(manager, { ...this.tables, relay: false, migrate }));
  }

  async operator(): Promise<Operator> {
    return new Operator(await this.outbox());
  }

  /** Prints the command's result, for a script or for a person. */
  report(json: unknown, text: () => string): void {
    this.terminal.print(this.flags.json ? JSON.stringify(json, null, 2) : text());
  }

  async confirm(question: string): Promise<void> {
    if (!this.flags.yes) await this.terminal.confirm(question);
  }

  /** Stopping the outbox sends the notifications that wake the application's relays. */
  async close(): Promise<void> {
    await this.opened?.stop();
    await this.database?.close();
  }
}
