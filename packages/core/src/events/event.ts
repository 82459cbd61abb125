import type { Duration } from '@oncommit/resilience';
import { checkKnown } from '@oncommit/resilience/internal';
import type { CompletionStatus } from '../adapter/transaction-adapter.js';
import { compileSchema, type PayloadSchema } from './payload-schema.js';

/** A named event. `Payload` is what listeners get, and `Input` is what `publish` takes. */
export interface EventDefinition<Payload = unknown, Input = Payload> {
  readonly name: string;
  /** Returns the checked payload, or throws `InvalidPayloadError`. Absent when the event has no schema. */
  readonly check?: (input: unknown) => Payload | Promise<Payload>;
  /** Default 1. */
  readonly version?: number;
  /** For each older version, a function from what it stored to today's input. */
  readonly upcast?: Readonly<Record<number, (stored: unknown) => unknown>>;
  /** Only carries the types. */
  readonly types?: { readonly payload: Payload; readonly input: Input };
}

/** How an event changes shape while payloads of its earlier shapes may still be waiting. */
export interface EventOptions<Input = unknown> {
  /** Stored with each payload. Raise it when the shape changes. Default 1. */
  version?: number;
  /** `upcast[n]` takes what version n stored and returns today's input, which then passes today's schema. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the types of older versions are gone from the code
  upcast?: Readonly<Record<number, (stored: any) => Input | Promise<Input>>>;
}

/** An event's definition, or just its name. */
export type EventRef = EventDefinition | string;

/* eslint-disable @typescript-eslint/no-explicit-any -- an event given by name has no type to check against */
/** What the listeners of an event get. */
export type PayloadOf<Event> = Event extends EventDefinition<infer Payload, unknown> ? Payload : any;
/** What publishing an event takes. */
export type InputOf<Event> = Event extends EventDefinition<unknown, infer Input> ? Input : any;
/* eslint-enable @typescript-eslint/no-explicit-any */

/** One published event, without its payload. */
export interface EventMeta {
  readonly id: string;
  readonly name: string;
  readonly key?: string;
  readonly headers: Readonly<Record<string, string>>;
  /** How the event's work ended. Only `AFTER_` listeners get it. */
  readonly status?: CompletionStatus;
}

export interface PublishOptions {
  /** Default: a random UUID. With the outbox, publishing the same name and id again answers `duplicate`. */
  id?: string;
  /** A durable listener gets the events of one key one at a time, in commit order. */
  key?: string | number | bigint;
  headers?: Readonly<Record<string, string>>;
  /** How long durable listeners wait before they get it. */
  delay?: Duration;
  /** When durable listeners get it, by the database's clock. The past means now. Not with `delay`. */
  at?: Date;
  /** Durable listeners get higher priorities first. Default 0. */
  priority?: number;
  /** Overrides the retry policy of its durable listeners. */
  maxAttempts?: number;
}

export interface PublishResult {
  readonly id: string;
  /** The event was published before, and no listener runs again. */
  readonly duplicate: boolean;
}

/** Defines an event. The schema is any Standard Schema, or a function that returns the checked payload. */
export function defineEvent<Payload = void>(name: string): EventDefinition<Payload>;
export function defineEvent<Payload, Input = Payload>(
  name: string,
  schema: PayloadSchema<Payload, Input>,
): EventDefinition<Payload, Input>;
/** Defines an event that has changed shape. Pass `undefined` as the schema if it has none. */
export function defineEvent<Payload, Input = Payload>(
  name: string,
  schema: PayloadSchema<Payload, Input> | undefined,
  options: EventOptions<NoInfer<Input>>,
): EventDefinition<Payload, Input>;
export function defineEvent(
  name: string,
  schema?: PayloadSchema<unknown, unknown>,
  options?: EventOptions,
): EventDefinition {
  return Object.freeze({
    name: nameOf(name),
    ...(schema !== undefined && { check: compileSchema(name, schema) }),
    ...(options !== undefined && checkVersions(name, options)),
  });
}

const LAST_VERSION = 2 ** 31 - 1;

function checkVersions(name: string, options: EventOptions): Pick<EventDefinition, 'version' | 'upcast'> {
  const title = JSON.stringify(name);
  checkKnown(`The event ${title}`, options, 'version upcast');
  const { version = 1, upcast = {} } = options;
  if (!Number.isInteger(version) || version < 1 || version > LAST_VERSION) {
    throw new TypeError(`The version of ${title} must be a whole number from 1 up. Got ${String(version)}.`);
  }
  if (typeof upcast !== 'object' || upcast === null) {
    throw new TypeError(`The upcast of ${title} must be an object with a function for each older version.`);
  }
  for (const [older, convert] of Object.entries(upcast)) {
    if (!/^[1-9]\d*$/.test(older) || Number(older) >= version) {
      throw new TypeError(`${title} has upcast[${older}], but its keys must be versions below its own, ${version}.`);
    }
    if (typeof convert !== 'function') throw new TypeError(`upcast[${older}] of ${title} must be a function.`);
  }
  return { version, upcast: Object.freeze({ ...upcast }) };
}

export function nameOf(event: EventRef): string {
  const name = typeof event === 'string' ? event : typeof event === 'object' ? event?.name : undefined;
  if (typeof name === 'string' && name !== '') return name;
  throw new TypeError(
    `An event must be a name or the result of defineEvent(), but got ${event === '' ? 'an empty name' : typeof event}. ` +
      'If it is undefined, look for a circular import.',
  );
}
