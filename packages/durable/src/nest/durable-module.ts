import { Module, type DynamicModule, type InjectionToken } from '@nestjs/common';
import { TransactionSetupError } from '@oncommit/core';
import { ComponentFinder, Discovery, layersOf, markedMethods, refuseExtra } from '@oncommit/core/internal';
import { Outbox } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { durableOn } from '../engine/durable-engine.js';
import { DurableRuns } from '../engine/durable-runs.js';
import type { Registration } from '../engine/implementation.js';
import { DurableUsageError } from '../errors.js';
import { functionMark } from './durable-function.js';

/** Runs the application's `@DurableFunction` methods. Import it once, beside `TransactionalModule` and `OutboxModule`. */
@Module({})
export class DurableModule {
  static register(): DynamicModule;
  static register(...extra: unknown[]): DynamicModule {
    refuseExtra('DurableModule.register', extra, 'no options');
    // Optional, so that `createRuns` is the one to report a missing module.
    const optional = (token: InjectionToken): { token: InjectionToken; optional: true } => ({ token, optional: true });
    return {
      module: DurableModule,
      global: true,
      providers: [
        { provide: DurableRuns, inject: [optional(Outbox)], useFactory: createRuns },
        {
          provide: Symbol('DurableLifecycle'),
          inject: [DurableRuns, ...[Outbox, ComponentFinder, Discovery].map(optional)],
          useFactory: (_: DurableRuns, outbox: Outbox, finder: ComponentFinder, discovery: Discovery) => ({
            onModuleInit: discovery.addSearch(searchOf(outbox, finder)),
          }),
        },
      ],
      exports: [DurableRuns],
    };
  }
}

function createRuns(outbox: Outbox | undefined): DurableRuns {
  if (outbox) return new DurableRuns(outbox);
  throw new TransactionSetupError(
    "DurableModule needs TransactionalModule from '@oncommit/core' and OutboxModule from '@oncommit/outbox'. " +
      'Import both in your root module.',
  );
}

/** Registers the functions of the providers that Nest has made since the last search. */
function searchOf(outbox: Outbox, finder: ComponentFinder): () => Promise<void> {
  const engine = durableOn(engineOf(outbox));
  const newComponents = finder.watch();
  // One that is refused stays here, so that loading its module again is refused too.
  const waiting: (() => Registration)[] = [];
  return async () => {
    for (const { value, label, prototype, key, call } of markedMethods(newComponents(), functionMark)) {
      waiting.push(() => {
        assertNoTransaction(prototype, key, label);
        return { ...value, label, body: call };
      });
    }
    await engine.ready();
    for (let make = waiting.shift(); make; make = waiting.shift()) {
      try {
        await engine.register(make());
      } catch (error) {
        waiting.unshift(make);
        throw error;
      }
    }
  };
}

function assertNoTransaction(prototype: object, key: string | symbol, label: string): void {
  const layers = layersOf(prototype, key) as readonly { kind: string; options?: unknown }[];
  if (layers.every(({ kind, options }) => kind === 'transaction' && options === false)) return;
  throw new DurableUsageError(
    `${label} is a durable function, which spans many transactions and may sleep for days, so it cannot take ` +
      "oncommit's other decorators. Use run.transaction, and the retry and timeout options of @DurableFunction.",
  );
}
