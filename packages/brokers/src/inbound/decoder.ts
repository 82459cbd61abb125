import type { EventDefinition, EventRef } from '@oncommit/core';
import { nameOf } from '@oncommit/core/internal';
import { RetryableError } from '@oncommit/resilience';
import { InvalidMessageError } from '../errors.js';
import type { BrokersOptions, InboundRoute } from '../options.js';
import type { ReceivedMessage } from '../transport/transport.js';
import { wireIdOf } from '../wire/wire-event.js';
import { readMessage, type ReadEvent } from './read-message.js';

/** What is to be done with a message. */
export type Verdict =
  | { readonly kind: 'publish'; readonly event: ReadEvent; readonly name: string; readonly payload: unknown }
  | { readonly kind: 'ignored' | 'duplicate'; readonly event?: ReadEvent }
  | { readonly kind: 'dead'; readonly event?: ReadEvent; readonly error: unknown };

/** Reads and validates the messages of one route. It needs no database. */
export class Decoder {
  private readonly accepted: ReadonlyMap<string, EventRef>;
  private readonly sentNames: ReadonlySet<string>;

  constructor(
    private readonly route: InboundRoute,
    private readonly options: BrokersOptions,
    /** The schemas that the application knows by an event's name, such as those of workflow triggers. */
    private readonly definitions: ReadonlyMap<string, EventDefinition>,
  ) {
    const listed = Object.entries(route.events) as [string, EventRef][];
    this.accepted = new Map(Array.isArray(route.events) ? listed.map(([, event]) => [nameOf(event), event]) : listed);
    for (const event of this.accepted.values()) nameOf(event);
    this.sentNames = new Set(options.outbound?.flatMap(({ events }) => events.map(nameOf)));
  }

  /** Rejects only when the route's own functions ask for a retry. */
  async decode(message: ReceivedMessage): Promise<Verdict> {
    let event: ReadEvent | undefined;
    try {
      event = await readMessage(message, this.route);
      if (!event) return { kind: 'ignored' };
      const local = this.accepted.get(event.type);
      if (local === undefined) {
        if (this.route.unlisted === 'ignore') return { kind: 'ignored', event };
        throw new InvalidMessageError(`The route's events do not list ${JSON.stringify(event.type.slice(0, 255))}.`);
      }
      const name = nameOf(local);
      if (this.isEcho(event, name)) return { kind: 'duplicate', event };
      const check = (typeof local === 'string' ? undefined : local.check) ?? this.definitions.get(name)?.check;
      const payload = check ? await check(event.data) : event.data;
      return { kind: 'publish', event, name, payload };
    } catch (error) {
      if (error instanceof RetryableError) throw error;
      return { kind: 'dead', event, error };
    }
  }

  /** Our own event, back from a topic that we also read. Its listeners had it when it was published. */
  private isEcho({ source, id, type }: ReadEvent, name: string): boolean {
    return source === this.options.source && this.sentNames.has(name) && !!id?.startsWith(wireIdOf(name, type, ''));
  }
}
