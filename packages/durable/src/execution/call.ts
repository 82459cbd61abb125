import type { AsyncResource } from 'node:async_hooks';
import type { EventRef } from '@oncommit/core';
import type { DurableFunctionDefinition } from '../definition/define.js';
import type { StepContext, TransactionStepOptions } from '../definition/run.js';

/** A time in milliseconds since 1970, or a length of time. */
export type When = { readonly at: number } | { readonly after: number };

type Undo = TransactionStepOptions<unknown>['undo'];

/** What the function asked `run` for. */
export type Request =
  | {
      readonly kind: 'step' | 'transaction';
      readonly work: (context: StepContext) => unknown;
      readonly options: TransactionStepOptions<unknown> | undefined;
    }
  | { readonly kind: 'sleep'; readonly when: When; readonly options?: undefined }
  | {
      readonly kind: 'wait';
      readonly events: readonly EventRef[];
      readonly when: When | undefined;
      readonly options?: undefined;
    }
  | {
      readonly kind: 'child' | 'map';
      readonly definition: DurableFunctionDefinition;
      readonly inputs: readonly unknown[];
      readonly options: { readonly undo?: Undo } | undefined;
    };

/** One step of one execution of the function. */
export interface Call<Asked extends Request = Request> {
  readonly name: string;
  readonly key: string;
  readonly request: Asked;
  /** The async context that it was asked for in. Kept only if its code has yet to run. */
  readonly origin: AsyncResource | undefined;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

export type CallOf<Kind> = Call<Request & { readonly kind: Kind }>;

export function ofKind<Kind extends Request['kind']>(calls: Iterable<Call>, ...kinds: Kind[]): CallOf<Kind>[] {
  return [...calls].filter((call) => kinds.includes(call.request.kind as Kind)) as CallOf<Kind>[];
}

export function dueTimeOf(when: When, now: number): number {
  return 'at' in when ? when.at : now + when.after;
}
