// A payload may wait in a table or a broker while the code that defines its event changes.
import { definitionOf, nameOf, type EventDefinition, type EventRef } from './event.js';
import { InvalidPayloadError } from './payload-schema.js';
import { isSameParts, partsOf, partsOfFields } from './plain-data.js';

/** What is kept with a stored payload, so that later code knows how to read it. */
export interface StoredForm {
  readonly version: number;
  /** The schema gave back its input as it was, so checking it again cannot transform it twice. */
  readonly unchanged: boolean;
}

export interface StoredPayload extends StoredForm {
  readonly payload: unknown;
}

/** The payload was stored by code that is newer than this. It is left for an instance that knows its version. */
export class NewerVersionError extends Error {
  override readonly name = 'NewerVersionError';
  readonly code = 'NEWER_VERSION';

  constructor(event: string, stored: number, known: number) {
    super(
      `${JSON.stringify(event)} was published at version ${stored}, and this instance knows only up to version ` +
        `${known}. It waits for an instance that knows it: deploy that code.`,
    );
  }
}

/**
 * Passes `input` through the event's schema. It is synchronous whenever the schema is, so that events keep the order
 * they were published in. `willStore: false` spares the work of finding out whether it passed unchanged.
 */
export function checkPayload(
  ref: EventRef | undefined,
  input: unknown,
  willStore = true,
): StoredPayload | Promise<StoredPayload> {
  const event = definitionOf(ref);
  const version = event?.version ?? 1;
  if (!event?.check) return { payload: input, version, unchanged: false };
  const takeApart = event.revive ? partsOfFields : partsOf;
  // A schema may change its input in place, so getting the same object back proves nothing.
  const before = willStore ? takeApart(input) : undefined;
  return andThen(event.check(input), (payload) => ({
    payload,
    version,
    unchanged: before !== undefined && isSameParts(takeApart(payload), before),
  }));
}

/** A stored payload as today's code expects it. Throws `InvalidPayloadError` or `NewerVersionError`. */
export function restorePayload(ref: EventRef, { payload, version, unchanged }: StoredPayload): unknown {
  const event = definitionOf(ref);
  if (!event) return payload;
  if (version === (event.version ?? 1) && !unchanged) return revivePayload(event, payload);
  const input = upcastPayload(event, payload, version);
  return event.check ? andThen(input, event.check) : input;
}

/** If the event is a class, the payload as an instance of it. One that was published by name, or stored, is not yet. */
export function revivePayload(event: EventRef | undefined, payload: unknown): unknown {
  const revive = definitionOf(event)?.revive;
  return revive ? revive(payload) : payload;
}

/** Today's input for what `version` stored, or a promise of it. It has not passed the schema yet. */
export function upcastPayload(event: EventDefinition, payload: unknown, version: number): unknown {
  const known = event.version ?? 1;
  if (version === known) return payload;
  if (version > known) throw new NewerVersionError(event.name, version, known);

  const invalid = (message: string, options?: ErrorOptions): Error =>
    new InvalidPayloadError(event.name, [{ path: '', message }], options);
  const upcast = event.upcast?.[version];
  if (!upcast) throw invalid(`It is of version ${version}. Add upcast[${version}] to the event's definition.`);
  const fail = (cause: unknown): never => {
    throw invalid(`upcast[${version}] failed: ${cause instanceof Error ? cause.message : String(cause)}`, { cause });
  };
  try {
    const input = upcast(payload);
    return input instanceof Promise ? input.catch(fail) : input;
  } catch (error) {
    return fail(error);
  }
}

/** Publishes another service's payload under its own version. It passes unchanged, so its listeners will check it. */
export function storedAs(name: string, version: number): EventDefinition {
  return { name: nameOf(name), version, check: (input) => input };
}

function andThen<T>(value: unknown, next: (value: unknown) => T): T | Promise<T> {
  return value instanceof Promise ? value.then(next) : next(value);
}
