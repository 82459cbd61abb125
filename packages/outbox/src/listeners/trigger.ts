import type { EventRef, InputOf, PayloadOf } from '@oncommit/core';
import { definitionOf, nameOf } from '@oncommit/core/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import type { KeyPath } from './key-path.js';

export interface TriggerOptions<Payload, Target> {
  /** Other events of this name are ignored, or left to the next trigger for it. */
  readonly when?: (payload: Payload) => boolean;
  /** The receiver's own event that it stands for. Default: the event itself. */
  readonly send?: Target;
  /** Makes the payload of `send`. Default: the event's own. */
  readonly payload?: (payload: Payload) => InputOf<Target>;
}

/** The result of `trigger`. */
export interface Trigger extends TriggerOptions<never, EventRef> {
  readonly event: EventRef;
  readonly path: string;
}

/**
 * Sends each committed event to the workflow entity or the durable run whose id is at `path` in its payload: once, and
 * in commit order.
 */
export function trigger<Event extends EventRef, Target extends EventRef = Event>(
  event: Event,
  path: KeyPath<PayloadOf<Event>>,
  options: TriggerOptions<PayloadOf<Event>, Target> = {},
): Trigger {
  checkKnown(`The trigger for ${JSON.stringify(nameOf(event))}`, options, 'when send payload');
  const send = definitionOf(options.send);
  return { ...options, ...(send && { send }), event: definitionOf(event) ?? event, path };
}
