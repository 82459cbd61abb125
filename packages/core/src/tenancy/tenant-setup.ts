import { within } from '@oncommit/resilience/internal';
import type { AdapterConnection, BeginOptions, SqlExecutor } from '../adapter/adapter-connection.js';
import { TransactionClosedError, TransactionSetupError, TransactionTimeoutError } from '../common/errors.js';
import type { TenancyOptions } from './tenancy-options.js';
import { tenantNote } from './tenant-name.js';

/** A connection on loan. */
interface Loan {
  readonly connection: AdapterConnection;
  cleanWith(clean: () => Promise<void>): void;
}

export interface SetupTerms extends Pick<TenancyOptions, 'settings' | 'onBegin' | 'onEnd'> {
  /** The adapter's name. */
  readonly connection: string;
  readonly waitTimeout: number;
  warn(message: string): void;
}

/** Puts one database's connections under a tenant, for a transaction at a time. */
export class TenantSetup {
  constructor(private readonly terms: SetupTerms) {}

  get callsUsersCode(): boolean {
    return this.terms.onBegin !== undefined;
  }

  /** BEGIN, and all that the tenant needs ahead of the first statement. No promise if the connection holds it back. */
  begin(loan: Loan, options: BeginOptions, tenant: string): Promise<void> | undefined {
    const { connection } = loan;
    if (this.terms.onEnd) {
      if (connection.leavesWithTransaction) throw cannotRunOnEnd();
      loan.cleanWith(() => this.leave(connection, tenant));
    }
    const beginning = connection.begin(options);
    return beginning ? beginning.then(() => this.enter(connection, tenant)) : this.enter(connection, tenant);
  }

  enter(connection: AdapterConnection, tenant: string): Promise<void> | undefined {
    const setting = this.applySettings(connection, tenant);
    if (!this.terms.onBegin) return setting;
    return Promise.resolve(setting).then(() => this.call('onBegin', connection, tenant));
  }

  /** Rejects if the connection may still carry something of the tenant's. */
  async leave(connection: AdapterConnection, tenant: string): Promise<void> {
    const { waitTimeout } = this.terms;
    try {
      await within(waitTimeout, this.call('onEnd', connection, tenant), () => {
        throw new TransactionTimeoutError(`It did not finish within ${waitTimeout} ms.`);
      });
    } catch (error) {
      this.terms.warn(`tenancy.onEnd failed${tenantNote(tenant)}, so its connection is closed: ${String(error)}`);
      throw error;
    }
  }

  private applySettings(connection: AdapterConnection, tenant: string): Promise<void> | undefined {
    if (!this.terms.settings) return undefined;
    const given: unknown = this.terms.settings(tenant);
    const isPlain = typeof given === 'object' && given !== null && !(Symbol.iterator in given) && !('then' in given);
    const settings = isPlain ? Object.entries(given) : undefined;
    if (!settings?.every(([, value]) => typeof value === 'string')) {
      throw new TypeError("tenancy.settings must return an object of strings, such as { 'app.tenant': tenant }.");
    }
    if (connection.setLocal) return settings.length > 0 ? connection.setLocal(settings) : undefined;
    throw new TransactionSetupError(
      `The adapter of '${this.terms.connection}' cannot apply tenancy.settings, since its connections have no ` +
        'setLocal(). Call set_config in tenancy.onBegin instead.',
    );
  }

  /** A hook's statements are waited for even if it does not, or one could run after the connection has moved on. */
  private async call(hook: 'onBegin' | 'onEnd', connection: AdapterConnection, tenant: string): Promise<void> {
    let sent: Promise<unknown> = Promise.resolve();
    let isOver = false;
    const sql: SqlExecutor = {
      query<Row>(text: string, parameters?: readonly unknown[]) {
        if (isOver) return Promise.reject(new TransactionClosedError(`tenancy.${hook} has returned. Await its work.`));
        const sending = sent.then(() => connection.query<Row>(text, parameters));
        (sent = sending).catch(() => undefined);
        return sending;
      },
    };
    try {
      await this.terms[hook]?.(sql, tenant, this.terms.connection);
    } finally {
      isOver = true;
      await sent;
    }
  }
}

function cannotRunOnEnd(): TransactionSetupError {
  return new TransactionSetupError(
    'tenancy.onEnd cannot run, since this client takes its connection back as the transaction ends. Use ' +
      "tenancy.settings, or give Prisma's client a driver adapter.",
  );
}
