import type { EventDefinition, EventRef } from '@oncommit/core';
import {
  checkPayload,
  checkTenant,
  nameOf,
  NewerVersionError,
  storedAs,
  upcastPayload,
  type EventBus,
} from '@oncommit/core/internal';
import { RetryableError } from '@oncommit/resilience';
import { InvalidMessageError } from '../errors.js';
import type { BrokersOptions, InboundRoute } from '../options.js';
import type { ReceivedMessage } from '../transport/transport.js';
import { wireIdOf } from '../wire/wire-event.js';
import { readMessage, type ReadEvent } from './read-message.js';

/** The arguments that publish a message as a local event. */
interface LocalEvent {
  readonly definition: EventDefinition;
  readonly payload: unknown;
}

/** What is to be done with a message. */
export type Decoded = { readonly tenant?: string | undefined } & (
  | ({ readonly kind: 'publish'; readonly event: ReadEvent } & LocalEvent)
  | { readonly kind: 'ignored' | 'duplicate'; readonly event?: ReadEvent }
  | { readonly kind: 'dead'; readonly event?: ReadEvent; readonly error: unknown }
);

/** Reads and validates the messages of one route. It needs no database. */
export class Decoder {
  private readonly accepted: ReadonlyMap<string, EventRef>;
  private readonly sentNames: ReadonlySet<string>;

  constructor(
    private readonly route: InboundRoute,
    private readonly options: BrokersOptions,
    private readonly bus: Pick<EventBus, 'definitionFor' | 'hasListeners'>,
  ) {
    const listed = Object.entries(route.events) as [string, EventRef][];
    this.accepted = new Map(Array.isArray(route.events) ? listed.map(([, event]) => [nameOf(event), event]) : listed);
    for (const event of this.accepted.values()) nameOf(event);
    this.sentNames = new Set(options.outbound?.flatMap(({ events }) => events.map(nameOf)));
  }

  /** Rejects only when the route's own functions ask for a retry, or the message must wait for newer code. */
  async decode(message: ReceivedMessage): Promise<Decoded> {
    let event: ReadEvent | undefined;
    let tenant: string | undefined;
    try {
      event = await readMessage(message, this.route);
      if (!event) return { kind: 'ignored' };
      if (this.route.tenant && event.tenant != null) tenant = checkTenant(event.tenant, 'Its tenant');
      const local = this.accepted.get(event.type);
      if (local === undefined) {
        if (this.route.unlisted === 'ignore') return { kind: 'ignored', event };
        throw new InvalidMessageError(`The route's events do not list ${JSON.stringify(event.type.slice(0, 255))}.`);
      }
      const name = nameOf(local);
      if (this.isEcho(event, name)) return { kind: 'duplicate', event };
      return { kind: 'publish', event, tenant, ...(await this.toLocal(local, event)) };
    } catch (error) {
      if (error instanceof RetryableError || error instanceof NewerVersionError) throw error;
      return { kind: 'dead', event, tenant, error };
    }
  }

  /** Upcasts and checks the data here, so that a message that does not fit is a dead letter with its bytes. */
  private async toLocal(local: EventRef, { data, version }: ReadEvent): Promise<LocalEvent> {
    const name = nameOf(local);
    // The application may know the definition of an event that the route only names, as from a workflow's trigger.
    const definition = this.bus.definitionFor(local);
    const known = definition?.version ?? 1;
    version ??= known;

    if (version > known) {
      // Durable listeners wait for an instance that knows this version. Those in this process cannot wait.
      if (this.bus.hasListeners(name)) throw new NewerVersionError(name, version, known);
      return { definition: storedAs(name, version), payload: data };
    }
    const input = definition ? await upcastPayload(definition, data, version) : data;
    const { payload, unchanged } = await checkPayload(definition, input);
    // Neither of these has the schema, which would transform the payload a second time.
    return { definition: unchanged ? storedAs(name, known) : { name, version: known }, payload };
  }

  /** Our own event, back from a topic that we also read. Its listeners had it when it was published. */
  private isEcho({ source, id, type }: ReadEvent, name: string): boolean {
    return source === this.options.source && this.sentNames.has(name) && !!id?.startsWith(wireIdOf(name, type, ''));
  }
}
