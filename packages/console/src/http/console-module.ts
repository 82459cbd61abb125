import { Module, type DynamicModule } from '@nestjs/common';
import type { AsyncModuleOptions } from '@oncommit/core';
import { optionsProvider } from '@oncommit/core/internal';
import { Outbox } from '@oncommit/outbox';
import { WorkflowEngine } from '@oncommit/workflow';
import {
  checkOptions,
  checkPath,
  type ConsoleMount,
  type ConsoleOptions,
  type TenantConsoleOptions,
} from './options.js';
import { requireOutbox } from '../required-outbox.js';
import { controllerAt } from './controller.js';
import { Site } from './site.js';

const OPTIONS = Symbol('ConsoleOptions');

/** Mounts the operations page. It needs `OutboxModule`, and shows workflows if `WorkflowModule` is there. */
@Module({})
export class ConsoleModule {
  static register(options: TenantConsoleOptions & ConsoleMount): DynamicModule;
  static register(options: ConsoleOptions & ConsoleMount): DynamicModule;
  static register(options: TenantConsoleOptions & ConsoleMount): DynamicModule {
    const { path, ...rest } = options ?? {};
    checkOptions(rest);
    return this.registerAsync({ path, useFactory: () => rest });
  }

  /** `path` is not among the factory's options, since Nest builds its routes before it runs any factory. */
  static registerAsync(options: AsyncModuleOptions<TenantConsoleOptions> & ConsoleMount): DynamicModule;
  static registerAsync(options: AsyncModuleOptions<ConsoleOptions> & ConsoleMount): DynamicModule;
  static registerAsync(options: AsyncModuleOptions<TenantConsoleOptions> & ConsoleMount): DynamicModule {
    const { path: given, ...factory } = options;
    const path = checkPath(given);
    return {
      module: ConsoleModule,
      imports: options.imports,
      controllers: [controllerAt(path)],
      providers: [
        optionsProvider(OPTIONS, factory),
        // Nest 10 merges two dynamic modules whose metadata serialize to the same text.
        { provide: `oncommit console at ${path}`, useValue: path },
        {
          provide: Site,
          inject: [OPTIONS, { token: Outbox, optional: true }, { token: WorkflowEngine, optional: true }],
          useFactory: (resolved: TenantConsoleOptions, outbox?: Outbox, workflows?: WorkflowEngine) =>
            new Site(path, checkOptions(resolved), requireOutbox(outbox, 'ConsoleModule'), workflows),
        },
      ],
    };
  }
}
