import type { FactoryProvider, InjectionToken, ModuleMetadata } from '@nestjs/common';
import { checkKnown } from '@oncommit/resilience/internal';

/** The argument of every `registerAsync`. */
export interface AsyncModuleOptions<Options> {
  imports?: ModuleMetadata['imports'];
  inject?: FactoryProvider['inject'];
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in Nest's own factories
  useFactory: (...dependencies: any[]) => Options | Promise<Options>;
}

export function optionsProvider<Options>(token: InjectionToken, options: AsyncModuleOptions<Options>): FactoryProvider {
  checkKnown('registerAsync', options, 'imports inject useFactory');
  return { provide: token, inject: options.inject ?? [], useFactory: options.useFactory };
}
