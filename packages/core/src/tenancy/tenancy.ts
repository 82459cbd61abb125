import { checkKnown } from '@oncommit/resilience/internal';
import { asyncContext } from '../common/async-context.js';
import { IllegalTransactionStateError, TransactionSetupError } from '../common/errors.js';
import type { TenancyOptions, Unadopted } from './tenancy-options.js';
import { inTenant, statedTenantOn, type StatedTenant } from './tenant-frames.js';
import { checkTenant } from './tenant-name.js';
import { TenantSetup, type SetupTerms } from './tenant-setup.js';

interface Frame {
  readonly outer: Frame | undefined;
  readonly database: unknown;
  readonly scope: { readonly tenant: string | undefined } | undefined;
  readonly tenant?: StatedTenant;
}

const OPTIONS = ['current', 'settings', 'onBegin', 'onEnd', 'adopt'] as const;

// `TransactionContext` belongs to no application, so it asks those that are running, in both module formats.
const KEY = Symbol.for('oncommit.tenancies');
const running = ((globalThis as { [KEY]?: Set<Tenancy> })[KEY] ??= new Set());

/** Knows which tenant the running code of one application works for. */
export class Tenancy {
  constructor(
    private readonly options: TenancyOptions,
    dialects: readonly string[],
  ) {
    if (typeof options !== 'object' || options === null) throw new TypeError('tenancy must be an object.');
    checkKnown('tenancy', options, OPTIONS.join(' '));
    const unfit = OPTIONS.find((name) => options[name] !== undefined && typeof options[name] !== 'function');
    if (unfit) throw new TypeError(`tenancy.${unfit} must be a function.`);
    if (options.settings && !dialects.some((dialect) => dialect === 'postgres' || dialect === 'memory')) {
      throw new TransactionSetupError(
        `tenancy.settings is for PostgreSQL, but the database is ${dialects.join(' and ')}. Use tenancy.onBegin.`,
      );
    }
    if (options.current) running.add(this);
  }

  /** The tenant of the running code. */
  get tenant(): string | undefined {
    return tenantHere([this]);
  }

  /** What the application's own context says. */
  current(): string | undefined {
    const name = this.options.current?.() ?? undefined;
    return name === undefined ? undefined : checkTenant(name, 'The tenant that tenancy.current gave');
  }

  /** Undefined if that database's connections need nothing for a tenant. */
  setupFor(dialect: string, terms: Omit<SetupTerms, keyof TenancyOptions>): TenantSetup | undefined {
    const { onBegin, onEnd } = this.options;
    const settings = dialect === 'postgres' ? this.options.settings : undefined;
    if (dialect === 'memory' || !(settings ?? onBegin ?? onEnd)) return undefined;
    return new TenantSetup({ ...terms, settings, onBegin, onEnd });
  }

  /** Refuses `what` if the running code names another tenant than `owner` has. */
  assertSame(what: string, owner: { readonly label: string; readonly tenant: string | undefined }): void {
    const stated = statedTenantOn(asyncContext.getStore() as Frame | undefined);
    const tenant = stated ? stated.name : this.current();
    if (tenant === undefined || tenant === owner.tenant) return;
    const other = owner.tenant === undefined ? 'no tenant' : `the tenant ${JSON.stringify(owner.tenant)}`;
    throw new IllegalTransactionStateError(
      `${what} runs under the tenant ${JSON.stringify(tenant)}, but ${owner.label} was started with ${other}, and a ` +
        'transaction has only one. Use REQUIRES_NEW, or set the tenant before the transaction starts.',
    );
  }

  /** The tenant of something stored before `tenancy`: null for none, and undefined if it has to wait. */
  async adopt(stored: Unadopted): Promise<string | null | undefined> {
    const name = await inTenant(undefined, async () => this.options.adopt?.(stored));
    return name === undefined || name === null ? name : checkTenant(name, 'The tenant that tenancy.adopt gave');
  }

  stop(): void {
    running.delete(this);
  }
}

/** Whether any running application has `tenancy.current`. */
export function hasOwnContext(): boolean {
  return running.size > 0;
}

/** What `withTenant` stated, else what an application's `current` says, else the tenant of the transaction. */
export function tenantHere(tenancies: Iterable<Tenancy> = running): string | undefined {
  let frame = asyncContext.getStore() as Frame | undefined;
  const stated = statedTenantOn(frame);
  if (stated) return stated.name;
  for (const tenancy of tenancies) {
    const name = tenancy.current();
    if (name !== undefined) return name;
  }
  while (frame?.database && !frame.scope) frame = frame.outer;
  return frame?.scope?.tenant;
}

/** For an application without `tenancy`, which would run a tenant's work with nothing to keep it apart. */
export function refuseTenant(label: string, frame: Frame | undefined): undefined {
  if (statedTenantOn(frame)?.name === undefined) return undefined;
  throw new TransactionSetupError(
    `${label} runs under TransactionContext.withTenant, but TransactionalModule has no tenancy. Give it that option; ` +
      '`tenancy: {}` is enough for tenants in a column.',
  );
}
