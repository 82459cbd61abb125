import {
  Module,
  type DynamicModule,
  type OnApplicationShutdown,
  type OnModuleDestroy,
  type OnModuleInit,
} from '@nestjs/common';
import { checkTenant, RUNTIME, type Runtime } from '@oncommit/core/internal';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import { ConsoleSetupError } from '../errors.js';
import { observeBacklog } from './backlog.js';
import { traceChannels } from './channels.js';
import { traceDeliveries } from './deliveries.js';
import { createInstruments } from './instruments.js';
import { observeRunsAndSchedules } from './runs-and-schedules.js';
import { traceRuns } from './runs.js';
import { observeTenants } from './tenants.js';
import { traceTransactions } from './transactions.js';

export interface OpenTelemetryOptions {
  /** The tenants that get gauges of their own. All others are reported together. Default: no gauge by tenant. */
  tenants?: readonly string[];
}

/** Reports spans and metrics to the OpenTelemetry SDK that the process has registered. Import it once. */
@Module({})
export class OpenTelemetryModule {
  static register(options: OpenTelemetryOptions): DynamicModule;
  static register(): DynamicModule;
  static register(options: OpenTelemetryOptions = {}): DynamicModule {
    const tenants = tenantsOf(options);
    const useFactory = (runtime: Runtime, outbox?: Outbox): Instrumentation =>
      new Instrumentation(runtime, outbox, tenants);
    return {
      module: OpenTelemetryModule,
      providers: [{ provide: Instrumentation, inject: [RUNTIME, { token: Outbox, optional: true }], useFactory }],
    };
  }
}

function tenantsOf(options: OpenTelemetryOptions): ReadonlySet<string> | undefined {
  checkKnown('OpenTelemetryModule', options, 'tenants');
  const { tenants } = options;
  if (tenants === undefined) return undefined;
  if (!Array.isArray(tenants)) throw new TypeError("OpenTelemetryModule's tenants must be a list of their names.");
  return new Set(tenants.map((name) => checkTenant(name, "One of OpenTelemetryModule's tenants")));
}

class Instrumentation implements OnModuleInit, OnModuleDestroy, OnApplicationShutdown {
  private stopTracing: (() => void)[] = [];
  private stopObserving: (() => void)[] = [];

  constructor(
    private readonly runtime: Runtime,
    private readonly outbox: Outbox | undefined,
    private readonly tenants: ReadonlySet<string> | undefined,
  ) {
    if (tenants && !(outbox && runtime.tenancy)) {
      throw new ConsoleSetupError(
        "OpenTelemetryModule's tenants needs OutboxModule, and tenancy in TransactionalModule.",
      );
    }
  }

  onModuleInit(): void {
    const { runtime, outbox, tenants } = this;
    const instruments = createInstruments();
    this.stopTracing = [traceTransactions(runtime, instruments), traceChannels(instruments)];
    if (!outbox) return;
    this.stopTracing.push(traceDeliveries(engineOf(outbox), instruments), traceRuns(engineOf(outbox), instruments));
    const { meter } = instruments;
    this.stopObserving = [observeBacklog(outbox, meter), observeRunsAndSchedules(outbox, meter)];
    if (tenants) this.stopObserving.push(observeTenants(outbox, meter, tenants));
  }

  /** The gauges stop here, since their queries need the pool, which closes next. */
  onModuleDestroy(): void {
    for (const stop of this.stopObserving.splice(0)) stop();
  }

  onApplicationShutdown(): void {
    for (const stop of this.stopTracing.splice(0)) stop();
  }
}
