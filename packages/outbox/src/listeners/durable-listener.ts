import type { EventRef, PayloadOf } from '@oncommit/core';
import { definitionOf, MethodMark, nameOf, type ListenerDecorator } from '@oncommit/core/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import type { Delivery } from '../delivery.js';
import { OutboxUsageError } from '../errors.js';
import { checkId, type DurableEventListenerOptions, type ListenerDefinition, type ListenOptions } from './listener.js';

const OPTIONS = 'id key retry concurrency timeout groupCommit onDead limit debounce';

export const durableMark = new MethodMark<{ events: EventRef[]; options: DurableEventListenerOptions }>('durable');

/**
 * Calls the method after the event has committed, on whichever instance gets to it, until it succeeds. It runs in a
 * transaction that also acknowledges the delivery, so what it writes there is written exactly once.
 */
export function DurableEventListener<Event extends EventRef>(
  event: Event | readonly Event[],
  options: DurableEventListenerOptions<PayloadOf<NoInfer<Event>>>,
): ListenerDecorator<[payload: PayloadOf<Event>, delivery: Delivery]> {
  const events = eventsOf(event);
  return (target, key) => {
    const label = `${target.constructor.name}.${String(key)}`;
    checkId(options?.id, label);
    checkKnown(label, options, OPTIONS);
    durableMark.add(target, key, { events, options: options as DurableEventListenerOptions });
  };
}

export function eventsOf(event: EventRef | readonly EventRef[]): EventRef[] {
  const events = [event].flat() as EventRef[];
  if (events.length === 0) throw new TypeError('A durable listener needs at least one event.');
  events.forEach(nameOf);
  return events;
}

/** The definition of a user's listener. */
export function define(
  label: string,
  wanted: readonly EventRef[],
  options: ListenOptions,
  handle: ListenerDefinition['handle'],
): ListenerDefinition {
  checkKnown(label, options, `${OPTIONS} transaction`);
  const { key = null, ...rest } = options;
  const events = Object.fromEntries(wanted.map((event) => [nameOf(event), key]));
  return {
    ...rest,
    label,
    events,
    definitions: wanted.flatMap((event) => definitionOf(event) ?? []),
    handle(payload, delivery) {
      if (Object.hasOwn(events, delivery.name)) return handle(payload, delivery);
      throw new OutboxUsageError(
        `${label} does not listen to ${JSON.stringify(delivery.name)} in this release. Another release may take the ` +
          'next attempt; if none will, cancel the delivery.',
      );
    },
  };
}
