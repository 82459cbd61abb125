import { types } from 'node:util';
import { nameOf } from '@oncommit/core/internal';
import { functionOfListener, inboxOf } from '@oncommit/durable/internal';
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

const COMPLETED = /^durable\.(.+)\.completed$/s;
const TYPE_HEADER = /^(ce[-_]|cloudevents[:_])type$/i;

/** Has `redact` mask a payload under each name that it has had: its own, and those of what it wraps or is a copy of. */
export class Masking {
  constructor(
    private readonly redact: Redact,
    private readonly outbox: Outbox,
  ) {}

  async apply(stored: Stored): Promise<unknown> {
    let masked = await this.underOneName(stored);
    for (const name of this.sourcesOf(stored)) {
      if (!isFields(masked)) break;
      masked = withoutAdditions(Object.keys(masked), await this.underOneName({ name, payload: masked }));
    }
    return masked;
  }

  private async underOneName(stored: Stored): Promise<unknown> {
    const inner = wrappedIn(stored);
    return this.redact(inner ? inner.rewrap(await this.apply(inner)) : stored.payload, { name: stored.name });
  }

  /** The names that a payload may have had before triggers turned it into this event, or into a run of this function. */
  private sourcesOf({ name, listener }: Stored): Set<string> {
    const { directory } = engineOf(this.outbox);
    const triggers = [...directory.local.values()].flatMap(({ definition }) => definition.triggers ?? []);
    const triggersOf = (target: string): string[] => [
      ...triggers.filter(({ send }) => send && nameOf(send) === target).map(({ event }) => nameOf(event)),
      ...directory.eventsOf(inboxOf(target)),
    ];
    // Without the workflow's code, any of its triggers may be the one.
    const isUnknown = listener?.startsWith('workflow:') && !directory.local.has(listener);
    const sources = new Set([...triggersOf(name), ...(listener && isUnknown ? directory.eventsOf(listener) : [])]);
    // This also visits what it adds. A trigger may have taken the payload out of a refusal, a dead letter or a run's end.
    for (const source of sources) {
      const [, workflow] = /^(.+)\.rejected$/s.exec(source) ?? [];
      const [, failed] = /^oncommit\.dead-letter\.(.+)$/s.exec(source) ?? [];
      const holder = workflow === undefined ? failed : `workflow:${workflow}`;
      const held = holder === undefined ? (COMPLETED.exec(source)?.slice(1) ?? []) : directory.eventsOf(holder);
      for (const earlier of [...held, ...triggersOf(source)]) sources.add(earlier);
    }
    sources.delete(name);
    return sources;
  }
}

/** Every way in which oncommit stores one payload inside another, or under a name of its own. */
function wrappedIn({ name, payload, listener, headers }: Stored): Wrapped | undefined {
  const whole = (inner: string | undefined): Wrapped | undefined =>
    inner === undefined || payload === null ? undefined : { name: inner, payload, rewrap: (masked) => masked };
  if (name === 'oncommit.start' || name === 'oncommit.wake') return whole(listener && functionOfListener(listener));
  if (name === 'oncommit.signal') {
    const signal = whole(headers?.['oncommit-signal']);
    return signal && { ...signal, listener };
  }
  if (!isFields(payload)) return undefined;

  const completed = COMPLETED.exec(name);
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
