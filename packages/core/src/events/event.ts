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
  /** Only carries the types, of a class with `@DomainEvent`. */
  readonly prototype?: Payload & Input;
}

/** How an event changes shape while payloads of its earlier shapes may still be waiting. */
export interface EventOptions<Input = unknown> {
  /** Stored with each payload. Raise it when the shape changes. Default 1. */
  version?: number;
  /** `upcast[n]` takes what version n stored and returns today's input, which then passes today's schema. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the types of older versions are gone from the code
  upcast?: Readonly<Record<number, (stored: any) => Input | Promise<Input>>>;
}

/** An event's definition, a class with `@DomainEvent`, or just a name. */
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

/** Where a `@DomainEvent` class keeps its definition. Both module formats of this package share it. */
export const DEFINITION = Symbol.for('oncommit.event');

/** The definition that `@DomainEvent` makes. */
export interface ClassDefinition extends EventDefinition {
  /** The payload as an instance of the class. It does not ask the schema. */
  readonly revive: (payload: unknown) => object;
}

interface EventClass {
  readonly [DEFINITION]?: ClassDefinition;
}

/** The definition of the event that `value` is an instance of, if it is one. A subclass's instance counts. */
export function definitionOfInstance(value: unknown): ClassDefinition | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  return (Object.getPrototypeOf(value)?.constructor as EventClass | undefined)?.[DEFINITION];
}

/** Undefined for a name. A class has a `name` too, so no field of an `EventRef` may be read without this. */
export function definitionOf(event: EventRef | undefined): (EventDefinition & Partial<ClassDefinition>) | undefined {
  if (typeof event !== 'function') return typeof event === 'object' ? event : undefined;
  if (Object.hasOwn(event, DEFINITION)) return (event as EventClass)[DEFINITION];
  throw notDecorated((event as EventDefinition).name);
}

export function nameOf(event: EventRef): string {
  const name = typeof event === 'string' ? event : definitionOf(event)?.name;
  const className = typeof event === 'object' ? classNameOf(event) : undefined;
  if (className !== undefined && definitionOfInstance(event)) {
    throw new TypeError(
      `Got an instance of ${className} as the event. Pass the class, and the instance as its payload.`,
    );
  }
  if (typeof name === 'string' && name !== '') return name;
  if (className !== undefined) throw notDecorated(className);
  throw new TypeError(
    `An event must be a name or the result of defineEvent(), but got ${event === '' ? 'an empty name' : typeof event}. ` +
      (event === undefined
        ? 'If it is undefined, look for a circular import.'
        : 'A class with @DomainEvent will do too.'),
  );
}

/** Undefined for a plain object, from whichever realm, and for an array. */
function classNameOf(value: object | null): string | undefined {
  const prototype = value && (Object.getPrototypeOf(value) as object | null);
  return prototype && Object.getPrototypeOf(prototype) && !Array.isArray(value)
    ? prototype.constructor?.name
    : undefined;
}

function notDecorated(className: string): TypeError {
  return new TypeError(`${className || 'That function'} is not an event. Put @DomainEvent('its.name') on the class.`);
}
