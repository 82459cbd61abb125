import { hash } from 'node:crypto';
import type { EventDefinition, EventRef } from '@oncommit/core';
import { checkKnown } from '@oncommit/resilience/internal';
import { eventName, fullerOf, type Chart } from '../definition/chart.js';
import { quote } from '../errors.js';
import type { Message } from './instance.js';
import type { SendOptions } from './results.js';

/** Passes an input through its event's schema. The engine's also notes what it needs to read a stored payload again. */
export type PayloadCheck = (
  event: EventDefinition | undefined,
  input: unknown,
  willStore: boolean,
) => Checked | Promise<Checked>;

type Checked = Pick<Message, 'payload' | 'version' | 'unchanged'>;

const checkOnly: PayloadCheck = async (event, input) => ({ payload: event?.check ? await event.check(input) : input });

/** What a caller has sent, once its key and payload have passed their checks. */
export async function sentMessage(
  chart: Chart,
  ref: EventRef,
  input: unknown,
  options: SendOptions | undefined,
  check?: PayloadCheck,
): Promise<Message> {
  const key = idempotencyKeyOf(eventName(ref), input, options);
  if (typeof (options?.onError ?? false) !== 'boolean') {
    throw new TypeError(
      `The onError option of ${quote(eventName(ref))} must be true or false. The definition names the state.`,
    );
  }
  const message = await toMessage(chart, ref, input, check);
  return key === undefined ? message : { ...message, key: keyOf(message.event, key) };
}

/** Checks a payload against the schema in the definition. */
export async function toMessage(chart: Chart, ref: EventRef, input: unknown, check = checkOnly): Promise<Message> {
  const event = eventName(ref);
  return { event, ...(await check(fullerOf(chart.events.get(event), ref), input, chart.defers(event))) };
}

/** The key that `start` claims. It is shorter than any hash. */
export const START_KEY = 'start';

/** Keys are stored, so this must never change. The hash lets a key have any length and characters. */
export function keyOf(event: string, id: string): string {
  return hash('sha256', JSON.stringify([event, id]), 'base64url');
}

/** A key that went unnoticed would let the event be applied twice. */
function idempotencyKeyOf(event: string, payload: unknown, options: SendOptions | undefined): string | undefined {
  if (options === undefined) {
    if (!Object.hasOwn(Object(payload), 'idempotencyKey') || Object.keys(payload as object).length > 1)
      return undefined;
    throw new TypeError(
      `${quote(event)} was sent with { idempotencyKey } as its payload. Pass undefined as the payload, and then the ` +
        'options. If that is the payload, pass {} as the options.',
    );
  }
  checkKnown(`Sending ${quote(event)}`, options, 'idempotencyKey onError');
  const { idempotencyKey: key } = options;
  if (key === undefined) return undefined;
  if ((typeof key === 'string' && key !== '') || typeof key === 'bigint' || Number.isFinite(key)) return String(key);
  throw new TypeError(`The idempotencyKey of ${quote(event)} must be a number, or a string that is not empty.`);
}
