import { channel } from 'node:diagnostics_channel';
import { Logger } from '@nestjs/common';
import { toMilliseconds } from '@oncommit/resilience';
import { Watchlist } from '../connections/watchlist.js';
import { UnexpectedRollbackError } from '../common/errors.js';
import { currentFrame } from '../scopes/frame.js';
import { statedTenantOn } from '../tenancy/tenant-frames.js';
import { tenantNote } from '../tenancy/tenant-name.js';
import type { TransactionalModuleOptions } from './module-options.js';
import type { ListenerErrorContext } from '../scopes/hooks.js';
import type { ScopeMonitor, TransactionStep } from '../scopes/resource.js';
import type { ScopeView } from '../scopes/scope-view.js';

/** What the diagnostics channel `oncommit:transaction` carries. */
export interface TransactionDiagnostic {
  readonly step: TransactionStep;
  /** `Class.method`. */
  readonly method: string;
  readonly connection: string;
  /** Absent if it has none. */
  readonly tenant?: string;
  /** The same object for every step of one transaction or savepoint. Use it as a key only. */
  readonly scope: object;
  /** For a savepoint, the scope that it is in. */
  readonly parent: object | undefined;
}

const diagnostics = channel('oncommit:transaction');

/** Tells the log and the diagnostics channel what transactions do. It is never given a payload. */
export class Monitor implements ScopeMonitor {
  /** Told of this application's steps, where the diagnostics channel carries those of the whole process. */
  observer: ((step: TransactionStep, scope: ScopeView) => void) | undefined;
  around: ((scope: ScopeView, run: () => unknown) => unknown) | undefined;
  private readonly logger = new Logger('Transaction');
  /** The transactions that hold a connection. One that stays too long gets a warning. */
  readonly connected: Watchlist<ScopeView> | undefined;

  constructor(private readonly options: TransactionalModuleOptions) {
    const { warnAfter = '1m' } = options;
    if (warnAfter === false) return;
    const limit = toMilliseconds(warnAfter, 'warnAfter');
    this.connected = new Watchlist(limit, ({ label, database, tenant }) => {
      this.logger.warn(
        `${label} has kept its transaction on '${database.name}'${tenantNote(tenant)} open for ${limit} ms, holding a ` +
          'connection and its locks. Move slow work out of it, or give it a timeout.',
      );
    });
  }

  record(step: TransactionStep, scope: ScopeView, method = scope.label): void {
    const connection = scope.database.name;
    if (this.options.logging) {
      const what = step === 'rollback' && scope.parent ? 'rollback to savepoint' : step;
      this.logger.log(`${what} ${method} (${connection})${tenantNote(scope.tenant)}`);
    }
    this.observer?.(step, scope);
    if (diagnostics.hasSubscribers) {
      const { parent, tenant } = scope;
      const message: TransactionDiagnostic = { step, method, connection, scope, parent };
      diagnostics.publish(tenant === undefined ? message : { ...message, tenant });
    }
  }

  async listenerFailed(error: unknown, { listener, phase, event }: ListenerErrorContext): Promise<void> {
    const subject = event
      ? `The ${phase} listener ${listener} of ${JSON.stringify(event.name)}`
      : `An ${phase} hook of ${listener}`;
    try {
      if (this.options.onListenerError)
        return void (await this.options.onListenerError(error, { listener, phase, event }));
    } catch (failure) {
      this.logError('onListenerError failed', failure);
    }
    this.logError(`${subject} failed${tenantNote(statedTenantOn(currentFrame())?.name)}`, error);
  }

  unattended(error: unknown, scope: ScopeView): void {
    this.logError(
      `The work that ${scope.label} started${tenantNote(scope.tenant)} was lost. The method is synchronous: make it async and await`,
      (error instanceof UnexpectedRollbackError && error.cause) || error,
    );
  }

  warn(message: string): void {
    this.logger.warn(message);
  }

  /** Only the stack is logged: an ORM's error object carries the statement's parameters. */
  private logError(message: string, error: unknown): void {
    const { stack, message: detail } = (error ?? {}) as Partial<Error>;
    this.logger.error(`${message}: ${detail ?? String(error)}`, stack);
  }
}
