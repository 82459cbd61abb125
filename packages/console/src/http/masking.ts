import { types } from 'node:util';
import { nameOf } from '@oncommit/core/internal';
import type { Outbox } from '@oncommit/outbox';
import { engineOf, isDeadLetter } from '@oncommit/outbox/internal';
import type { ConsoleOptions } from './options.js';

type Redact = NonNullable<ConsoleOptions['redact']>;
type Fields = Record<string, unknown>;

/** A payload, and what is known of where it is stored. */
export interface Stored {
  readonly name: string;
  readonly payload: unknown;
  readonly listener?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

/** A payload that another holds, and a way to make the holder again around its masked form. */
interface Wrapped extends Stored {
  rewrap(masked: unknown): unknown;
}

const TYPE_HEADER = /^(ce[-_]|cloudevents[:_])type$/i;

/** Has `redact` mask a payload under each name that it has had: its own, and those of what it wraps or is a copy of. */
export class Masking {
  constructor(
    private readonly redact: Redact,
    private readonly outbox: Outbox,
  ) {}

  async apply(stored: Stored): Promise<unknown> {
    const inner = wrappedIn(stored);
    const payload = inner ? inner.rewrap(await this.apply(inner)) : stored.payload;
    let masked: unknown = await this.redact(payload, { name: stored.name });
    for (const name of this.sourcesOf(stored)) {
      if (isFields(masked)) masked = withoutAdditions(Object.keys(masked), await this.redact(masked, { name }));
    }
    return masked;
  }

  /** The events that a trigger turns into this one, or into a run of the function of this name. */
  private sourcesOf({ name, listener }: Stored): Set<string> {
    const { directory } = engineOf(this.outbox);
    const triggers = [...directory.local.values()].flatMap(({ definition }) => definition.triggers ?? []);
    const sources = new Set([
      ...triggers.filter(({ send }) => send && nameOf(send) === name).map(({ event }) => nameOf(event)),
      ...directory.eventsOf(`durable.inbox.${name}`),
      // Without the code of the workflow or the function, any of its triggers may be the one.
      ...(listener && /^(workflow:|durable\.inbox\.)/.test(listener) && !directory.local.has(listener)
        ? directory.eventsOf(listener)
        : []),
    ]);
    sources.delete(name);
    return sources;
  }
}

/** Every way in which oncommit stores one payload inside another, or under a name of its own. */
function wrappedIn({ name, payload, listener, headers }: Stored): Wrapped | undefined {
  const whole = (inner: string | undefined): Wrapped | undefined =>
    inner === undefined || payload === null ? undefined : { name: inner, payload, rewrap: (masked) => masked };
  if (name === 'oncommit.start' || name === 'oncommit.wake') return whole(listener?.replace(/^durable\.run\./, ''));
  if (name === 'oncommit.signal') {
    const signal = whole(headers?.['oncommit-signal']);
    return signal && { ...signal, listener };
  }
  if (!isFields(payload)) return undefined;

  const completed = /^durable\.(.+)\.completed$/s.exec(name);
  if (completed) return field(payload, 'output', completed[1]);
  if (name === `${String(payload.workflow)}.rejected`) {
    return field(payload, 'payload', payload.event, { listener: `workflow:${String(payload.workflow)}` });
  }
  // A letter has the headers of the delivery that died.
  if (isDeadLetter(name))
    return field(payload, 'payload', payload.name, { listener: String(payload.listener), headers });
  if (name === 'oncommit.dead-letter') return brokersMessage(payload);
  if (name !== 'workflow:event' || !isFields(payload.message)) return undefined;
  const inner = field(payload.message, 'payload', payload.message.event, { listener });
  return inner && { ...inner, rewrap: (masked) => ({ ...payload, message: inner.rewrap(masked) }) };
}

function field(holder: Fields, key: string, name: unknown, origin?: Partial<Stored>): Wrapped | undefined {
  if (typeof name !== 'string' || holder[key] === undefined) return undefined;
  return { ...origin, name, payload: holder[key], rewrap: (masked) => ({ ...holder, [key]: masked }) };
}

/** A message that a broker's route refused, if it is JSON and says which event it is: as a CloudEvent, or as Nest's. */
function brokersMessage(letter: Fields): Wrapped | undefined {
  const json = parse(letter.body);
  if (json === undefined) return undefined;
  const asLetter = (body: unknown): unknown => ({ ...letter, body: Buffer.from(JSON.stringify(body) ?? '') });
  const [, type] = Object.entries(letter.headers ?? {}).find(([header]) => TYPE_HEADER.test(header)) ?? [];
  if (typeof type === 'string' && !(isFields(json) && 'specversion' in json)) {
    return { name: type, payload: json, rewrap: asLetter };
  }
  const inner = isFields(json) ? field(json, 'data', json.type ?? json.pattern) : undefined;
  return inner && { ...inner, rewrap: (masked) => asLetter(inner.rewrap(masked)) };
}

function parse(bytes: unknown): unknown {
  try {
    return types.isUint8Array(bytes) ? JSON.parse(Buffer.from(bytes).toString()) : undefined;
  } catch {
    return undefined;
  }
}

/** A copy may lack the field that `redact` overwrites, and must not seem to have had it. */
function withoutAdditions(keys: readonly string[], masked: unknown): unknown {
  return isFields(masked) ? Object.fromEntries(Object.entries(masked).filter(([key]) => keys.includes(key))) : masked;
}

function isFields(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === '[object Object]';
}
