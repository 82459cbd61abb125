import {
  Module,
  type DynamicModule,
  type OnApplicationShutdown,
  type OnModuleDestroy,
  type OnModuleInit,
} from '@nestjs/common';
import { RUNTIME, type Runtime } from '@oncommit/core/internal';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { observeBacklog } from './backlog.js';
import { traceChannels } from './channels.js';
import { traceDeliveries } from './deliveries.js';
import { createInstruments } from './instruments.js';
import { traceRuns } from './runs.js';
import { traceTransactions } from './transactions.js';

/** Reports spans and metrics to the OpenTelemetry SDK that the process has registered. Import it once. */
@Module({})
export class OpenTelemetryModule {
  static register(): DynamicModule {
    const useFactory = (runtime: Runtime, outbox?: Outbox): Instrumentation => new Instrumentation(runtime, outbox);
    return {
      module: OpenTelemetryModule,
      providers: [{ provide: Instrumentation, inject: [RUNTIME, { token: Outbox, optional: true }], useFactory }],
    };
  }
}

class Instrumentation implements OnModuleInit, OnModuleDestroy, OnApplicationShutdown {
  private stopTracing: (() => void)[] = [];
  private stopObserving: (() => void) | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly outbox: Outbox | undefined,
  ) {}

  onModuleInit(): void {
    const { runtime, outbox } = this;
    const instruments = createInstruments();
    this.stopTracing = [traceTransactions(runtime, instruments), traceChannels(instruments)];
    if (!outbox) return;
    this.stopTracing.push(traceDeliveries(engineOf(outbox), instruments), traceRuns(engineOf(outbox), instruments));
    this.stopObserving = observeBacklog(outbox, instruments.meter);
  }

  /** The gauges stop here, since their queries need the pool, which closes next. */
  onModuleDestroy(): void {
    this.stopObserving?.();
  }

  onApplicationShutdown(): void {
    for (const stop of this.stopTracing.splice(0)) stop();
  }
}
