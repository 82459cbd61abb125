import type { EventRef, PayloadOf } from '@oncommit/core';
import { trigger as untyped, type KeyPath, type Trigger, type TriggerOptions } from '@oncommit/outbox';

/** A trigger that passes on a `Payload`. */
export interface TriggerOf<Payload> extends Trigger {
  /** Only carries the type. */
  readonly types?: { readonly payload: Payload };
}

/**
 * Sends each committed event to the run whose id is at `path` in its payload: once, and in commit order. This is the
 * outbox's function, with types that check a start trigger against the function's input.
 */
export const trigger = untyped as {
  <Event extends EventRef, Input>(
    event: Event,
    path: KeyPath<PayloadOf<Event>>,
    options: {
      readonly when?: (payload: PayloadOf<Event>) => boolean;
      readonly payload: (payload: PayloadOf<Event>) => Input;
      readonly send?: undefined;
    },
  ): TriggerOf<Awaited<Input>>;
  <Event extends EventRef, Target extends EventRef = Event>(
    event: Event,
    path: KeyPath<PayloadOf<Event>>,
    options?: TriggerOptions<PayloadOf<Event>, Target>,
  ): TriggerOf<PayloadOf<NoInfer<Target>>>;
};
