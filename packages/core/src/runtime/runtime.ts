import { toMilliseconds } from '@oncommit/resilience';
import { checkKnown } from '@oncommit/resilience/internal';
import type { TransactionAdapter } from '../adapter/transaction-adapter.js';
import { TransactionSetupError } from '../common/errors.js';
import { Tenancy } from '../tenancy/tenancy.js';
import { inTenant } from '../tenancy/tenant-frames.js';
import { EventBus } from './event-bus.js';
import { Monitor } from './monitor.js';
import type { TransactionalModuleOptions } from './module-options.js';
import { Plan } from '../options/plan.js';
import type { TransactionOptions } from '../options/transaction-options.js';
import { Database } from './database.js';

/** All the state of one application: its databases, its defaults and its listeners. */
export class Runtime {
  readonly databases: ReadonlyMap<string, Database>;
  readonly events = new EventBus(this);
  readonly monitor: Monitor;
  readonly tenancy: Tenancy | undefined;
  private readonly defaults: TransactionOptions | undefined;
  private readonly defaultDatabase: Database | undefined;
  private readonly plans = new WeakMap<Plan, Plan>();

  constructor(options: TransactionalModuleOptions) {
    const waitTimeout = toMilliseconds(options?.waitTimeout ?? '30s', 'waitTimeout');
    const adapters = namedAdapters(options?.adapters);
    checkKnown(
      'TransactionalModule',
      options,
      'adapters defaults tenancy logging waitTimeout maxWaiting warnAfter onListenerError',
    );
    this.monitor = new Monitor(options);
    this.defaults = options.defaults && new Plan('The defaults of TransactionalModule', options.defaults).stated;
    const settings = { waitTimeout, maxWaiting: maxWaitingOf(options) };
    const dialects = adapters.map(([, { dialect }]) => dialect);
    this.tenancy = options.tenancy === undefined ? undefined : new Tenancy(options.tenancy, dialects);
    const databases = adapters.map(([name, adapter]) => new Database(name, adapter, settings, this));
    this.databases = new Map(databases.map((database) => [database.name, database]));
    const preferred = this.databases.get(this.defaults?.connection ?? 'default');
    this.defaultDatabase = preferred ?? (databases.length === 1 ? databases[0] : undefined);
  }

  /** `user` names who asks, for the error. */
  database(name: string | undefined, user: string): Database {
    const database = name === undefined ? this.defaultDatabase : this.databases.get(name);
    if (database) return database;
    const known = [...this.databases.keys()].map((key) => `'${key}'`).join(', ');
    throw new TransactionSetupError(
      `${user} needs the connection '${name ?? 'default'}', but TransactionalModule has only ${known}. ` +
        'Name one of those, or register an adapter under that name.',
    );
  }

  /** The plan with this application's defaults filled in. */
  withDefaults(plan: Plan): Plan {
    if (!this.defaults) return plan;
    let filled = this.plans.get(plan);
    if (!filled) this.plans.set(plan, (filled = new Plan(plan.label, plan.stated, this.defaults)));
    return filled;
  }

  async start(): Promise<void> {
    const start = (): unknown => Promise.all([...this.databases.values()].map(({ adapter }) => adapter.start?.()));
    await (this.tenancy ? inTenant(undefined, start) : start());
  }

  /** Gives the ORM clients back as they were. */
  stop(): void {
    this.tenancy?.stop();
    for (const database of [...this.databases.values()].reverse()) database.attachment.detach();
  }
}

function maxWaitingOf({ maxWaiting = Infinity }: TransactionalModuleOptions): number {
  if (maxWaiting === Infinity || (Number.isInteger(maxWaiting) && maxWaiting >= 0)) return maxWaiting;
  throw new TypeError(`maxWaiting must be a whole number from 0, but is ${String(maxWaiting)}.`);
}

function namedAdapters(adapters: TransactionalModuleOptions['adapters']): [string, TransactionAdapter][] {
  const named = isAdapter(adapters) ? [['default', adapters]] : Object.entries(adapters ?? {});
  if (named.length > 0 && named.every(([, adapter]) => isAdapter(adapter)))
    return named as [string, TransactionAdapter][];
  throw new TransactionSetupError(
    'TransactionalModule needs `adapters`: one, such as new TypeOrmTransactionAdapter(dataSource), or several by name.',
  );
}

function isAdapter(value: unknown): value is TransactionAdapter {
  return typeof (value as TransactionAdapter | undefined)?.openSession === 'function';
}
