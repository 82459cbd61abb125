import { defineEvent, type EventDefinition, type PayloadSchema } from '@oncommit/core';
import { refuseExtra } from '@oncommit/core/internal';
import { checkName } from '@oncommit/outbox/internal';
import type { StoredError } from '../errors.js';

/** Leaves room for the prefixes and suffixes of the names that are made from it. */
export const LONGEST_NAME = 200;

/** A named durable function. Its code gets `Input`, and `start` takes `Given`. The two differ only under a schema. */
export interface DurableFunctionDefinition<Input = unknown, Output = unknown, Given = Input> {
  readonly name: string;
  /** Checks the input, as an event's definition checks its payload. */
  readonly input: EventDefinition<Input, Given>;
  /** Published in the transaction that ends a run, as are `failed` and `cancelled`. */
  readonly completed: EventDefinition<{ id: string; output: Output }>;
  readonly failed: EventDefinition<{ id: string; error: StoredError }>;
  readonly cancelled: EventDefinition<{ id: string; reason?: string }>;
}

/** Defines a durable function. Its name is stored with each run, so it must stay the same. */
export function defineDurableFunction<Input = void, Output = unknown>(
  name: string,
): DurableFunctionDefinition<Input, Output>;
/** The schema is any Standard Schema, or a function that returns the checked input. */
export function defineDurableFunction<Input, Output = unknown, Given = Input>(
  name: string,
  schema: PayloadSchema<Input, Given>,
): DurableFunctionDefinition<Input, Output, Given>;
export function defineDurableFunction(
  name: string,
  schema?: PayloadSchema<unknown, unknown>,
  ...extra: unknown[]
): DurableFunctionDefinition {
  refuseExtra('defineDurableFunction', extra, 'a name and a schema');
  if (typeof name !== 'string' || name === '') throw new TypeError('A durable function needs a name.');
  checkName('The name of a durable function', name, LONGEST_NAME);
  return Object.freeze({
    name,
    input: schema === undefined ? defineEvent<unknown>(name) : defineEvent(name, schema),
    completed: defineEvent<never>(`durable.${name}.completed`),
    failed: defineEvent<never>(`durable.${name}.failed`),
    cancelled: defineEvent<never>(`durable.${name}.cancelled`),
  });
}

export function assertDefinition(definition: DurableFunctionDefinition, user: string): void {
  if (typeof definition?.name === 'string' && definition.input && definition.completed) return;
  throw new TypeError(
    `${user} needs the result of defineDurableFunction(). If it is undefined, look for a circular import.`,
  );
}
