import { NoTransactional } from '@oncommit/core';
import { MethodMark, refuseExtra, transactionOptionsOf } from '@oncommit/core/internal';
import type { DurableFunctionDefinition } from '../definition/define.js';
import type { DurableFunctionOptions } from '../definition/options.js';
import type { Run } from '../definition/run.js';
import { checkOptions, type Registration } from '../engine/implementation.js';

export const functionMark = new MethodMark<Pick<Registration, 'definition' | 'options'>>('durableFunction');

/** Decorates a method that takes `Input` and gives `Output`, and fails to compile on one that does not. */
export type FunctionDecorator<Input, Output> = <Method extends (input: Input, run: Run) => Output | Promise<Output>>(
  target: object,
  key: string | symbol,
  descriptor: TypedPropertyDescriptor<Method>,
) => void;

/**
 * Makes a provider's method the code of a durable function. It is called again each time that a run wakes, so all that
 * it does must be in steps. A class's `@Transactional` does not cover it.
 */
export function DurableFunction<Input, Output, Given>(
  definition: DurableFunctionDefinition<Input, Output, Given>,
  options?: DurableFunctionOptions<NoInfer<Input>, NoInfer<Given>>,
): FunctionDecorator<Input, Output>;
export function DurableFunction(
  definition: DurableFunctionDefinition,
  options: DurableFunctionOptions = {},
  ...extra: unknown[]
): FunctionDecorator<unknown, unknown> {
  refuseExtra('@DurableFunction', extra, 'a definition and one object of options');
  return (target, key, descriptor) => {
    checkOptions(definition, options, `${target.constructor.name}.${String(key)}`);
    if (transactionOptionsOf(target, key) === undefined) NoTransactional()(target, key, descriptor);
    functionMark.add(target, key, { definition, options });
  };
}
