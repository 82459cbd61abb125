import type { EventDefinition } from '@oncommit/core';
import { checkPayload } from '@oncommit/core/internal';
import type { Delivery, Trigger } from '@oncommit/outbox';
import { storedFormOf } from '@oncommit/outbox/internal';
import { eventName, fullerOf, type Chart } from '../definition/chart.js';
import type { EntityId } from '../definition/step.js';
import { quote } from '../errors.js';
import { keyOf, toMessage } from '../step/message.js';
import { storedId } from './names.js';
import type { Scheduled } from './stored-instance.js';

/** The event for an entity, by the first of the delivery's triggers that matches. Undefined if none does. */
export async function translate(
  chart: Chart,
  triggers: readonly Trigger[],
  payload: unknown,
  delivery: Delivery,
): Promise<Scheduled | undefined> {
  const { name, eventId } = delivery;
  const match = triggers.find(({ when }) => (when ? when(payload as never) : true));
  if (!match) return undefined;
  const { path, send = name, payload: map } = match;
  const id = valueAt(payload, path) as EntityId;
  storedId(chart.name, id);
  // The event's own payload has been upcast and checked by the outbox.
  const message =
    map || eventName(send) !== name
      ? await toMessage(chart, send, map ? await map(payload as never) : payload, checkPayload)
      : { event: name, payload, ...(chart.defers(name) && storedFormOf(delivery, payload)) };
  return { kind: 'event', id, message: { ...message, eventId, key: keyOf(name, eventId) } };
}

export function valueAt(payload: unknown, path: string): unknown {
  return path.split('.').reduce((value, field) => (value as Record<string, unknown>)?.[field], payload);
}

/** The definitions of all the events that reach a workflow, by name. */
export function eventsOf(chart: Chart, triggers: readonly Trigger[]): Map<string, EventDefinition> {
  const events = new Map<string, EventDefinition>();
  const mentions = [
    ...triggers.map(({ event }) => event),
    ...chart.events.values(),
    ...triggers.map(({ send }) => send),
  ];
  for (const event of mentions) {
    if (typeof event === 'object') events.set(event.name, fullerOf(events.get(event.name), event) ?? event);
  }
  return events;
}

export function* problemsOfTriggers(chart: Chart, triggers: readonly Trigger[]): Iterable<string> {
  for (const [index, { event, send = event, path }] of triggers.entries()) {
    const name = eventName(event);
    const earlier = triggers.slice(0, index).filter((other) => eventName(other.event) === name);
    if (!chart.events.has(eventName(send)))
      yield `A trigger sends ${quote(eventName(send))}, which no transition takes.`;
    const declared = chart.events.get(name);
    if (typeof event === 'object' && declared && (event.version ?? 1) !== (declared.version ?? 1))
      yield `The trigger for ${quote(name)} has another version of it than the definition. Define it once.`;
    if (earlier.some(({ when }) => !when))
      yield `The trigger for ${quote(name)} is there twice, and the first has no \`when\`.`;
    if (earlier.some((other) => other.path !== path))
      yield `The triggers for ${quote(name)} must all have the same path.`;
  }
}
