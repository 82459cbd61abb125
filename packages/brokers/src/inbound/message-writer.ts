import { Logger } from '@nestjs/common';
import { inTenant, Plan, tenantNote, type Database } from '@oncommit/core/internal';
import { UnstorableEventError } from '@oncommit/outbox';
import type { Engine } from '@oncommit/outbox/internal';
import { randomUUID } from 'node:crypto';
import { isObserved, receipts } from '../diagnostics.js';
import { InvalidMessageError, labelOf } from '../errors.js';
import type { BrokersOptions, InboundRoute } from '../options.js';
import { digest } from '../transport/text.js';
import type { ReceivedMessage } from '../transport/transport.js';
import { localIdOf, withOrigin } from '../wire/origin.js';
import { DEAD_LETTER, fromDeadLetter, toDeadLetter, type DeadLetter } from './dead-letter.js';
import { Decoder, type Decoded } from './decoder.js';
import type { Receipt } from '../receipt.js';

type Headers = Record<string, string>;

const OWN_TRANSACTION = new Plan('Retrying a dead letter', { propagation: 'REQUIRES_NEW' });

/** Turns the messages of one route into local events or dead letters. Each step is safe to repeat. */
export class MessageWriter {
  private readonly logger = new Logger('Brokers');
  private readonly decoder: Decoder;
  private readonly plan: Plan;
  private readonly system: string | undefined;

  constructor(
    readonly route: InboundRoute,
    options: BrokersOptions,
    private readonly engine: Engine,
  ) {
    this.decoder = new Decoder(route, options, engine.database.runtime.events);
    this.plan = new Plan(labelOf(route), { propagation: 'NESTED', rollbackOnError: true });
    this.system = route.topic === undefined ? undefined : (route.transport ?? options.transport)?.name;
  }

  /** Stores the messages in order, in one transaction for each tenant. `committing` is called when only the commit is left. */
  async store(messages: readonly ReceivedMessage[], committing?: () => void): Promise<Receipt[]> {
    const batch: [ReceivedMessage, Decoded][] = [];
    for (const message of messages) batch.push([message, await this.decoder.decode(message)]);
    const receipts = new Map<Decoded, Receipt | undefined>();
    for (const tenant of new Set(batch.map(([, decoded]) => decoded.tenant))) {
      const own = batch.filter(([, decoded]) => decoded.tenant === tenant);
      const stored = await under(tenant, () => this.commit(own, committing));
      own.forEach(([, decoded], index) => receipts.set(decoded, stored[index]));
    }
    return batch.map(([, decoded]) => receipts.get(decoded) as Receipt);
  }

  /** Keeps a message as a dead letter, although it could be read. */
  async giveUp(message: ReceivedMessage, error: unknown): Promise<Receipt> {
    const decoded = this.route.tenant ? await this.decoder.decode(message).catch(() => undefined) : undefined;
    return (await under(decoded?.tenant, () => this.commit([[message, { kind: 'dead', error }]])))[0] as Receipt;
  }

  /** The listener of the route's dead letters, which `outbox.retry` runs. If it throws, the letter is dead again. */
  async retryDeadLetter(letter: DeadLetter): Promise<void> {
    const message = fromDeadLetter(letter);
    const decoded = await this.decoder.decode(message);
    if (decoded.kind === 'dead') throw decoded.error;
    if (decoded.kind !== 'publish') return;
    const publish = (): Promise<Receipt> => this.publish(message, decoded, decoded.event.headers);
    // A message that could not be read was kept with no tenant. Its id keeps it from being stored twice.
    const { tenant } = decoded;
    if (tenant === undefined || tenant === this.database.currentScope()?.tenant) await publish();
    else await inTenant(tenant, () => this.database.run(OWN_TRANSACTION, publish));
  }

  private get database(): Database {
    return this.engine.database;
  }

  private async commit(batch: [ReceivedMessage, Decoded][], committing?: () => void): Promise<Receipt[]> {
    const stored = await this.database.run(this.plan, async () => {
      const added: Receipt[] = [];
      for (const [message, decoded] of batch) added.push(await this.addObserved(message, decoded));
      committing?.();
      return added;
    });
    for (const { outcome, eventId } of stored) {
      // The reason is not logged: a schema's or a map's error may quote the payload.
      if (outcome === 'dead')
        this.logger.error(
          `${this.plan.label} kept a dead letter${tenantNote(batch[0]?.[1].tenant)}, with the event id ${eventId}.`,
        );
    }
    return stored;
  }

  private async addObserved(message: ReceivedMessage, decoded: Decoded): Promise<Receipt> {
    const headers = { ...decoded.event?.headers };
    if (!isObserved(receipts)) return this.add(message, decoded, headers);
    const tenant = this.database.currentScope()?.tenant;
    const { type, id, key = message.key } = decoded.event ?? {};
    const context = {
      route: this.route.id,
      system: this.system,
      topic: this.route.topic,
      type,
      id,
      key,
      headers,
      ...(tenant !== undefined && { tenant }),
    };
    return (await receipts.tracePromise(() => this.add(message, decoded, headers), context)) as unknown as Receipt;
  }

  private async add(message: ReceivedMessage, decoded: Decoded, headers: Headers): Promise<Receipt> {
    if (decoded.kind === 'dead') return this.addDeadLetter(message, decoded.error);
    if (decoded.kind !== 'publish') return { outcome: decoded.kind };
    try {
      return await this.publish(message, decoded, headers);
    } catch (error) {
      if (!(error instanceof UnstorableEventError || error instanceof InvalidMessageError)) throw error;
      return this.addDeadLetter(message, error);
    }
  }

  private async publish(
    message: ReceivedMessage,
    { event, definition, payload }: Decoded & { kind: 'publish' },
    headers: Readonly<Headers>,
  ): Promise<Receipt> {
    const publishAs = async (id: string): Promise<Receipt> => {
      const origin = { source: event.source, id, type: event.type };
      const options = { id: localIdOf(origin), key: event.key ?? message.key, headers: withOrigin(headers, origin) };
      const { duplicate } = await this.database.runtime.events.publish(definition, payload, options);
      return { outcome: duplicate ? 'duplicate' : 'stored', eventId: options.id };
    };
    if (event.id !== undefined) return publishAs(event.id);

    // With no identity, a message is new for certain if its bytes are new, or if the broker says so.
    const receipt = await publishAs(digest(message.body));
    if (receipt.outcome === 'stored') return receipt;
    if (message.redelivered === false) return publishAs(randomUUID());
    throw new InvalidMessageError(
      'It has no id, and one with the same bytes was stored before. Retry it if it is a new event, and else cancel it.',
    );
  }

  private async addDeadLetter(message: ReceivedMessage, error: unknown): Promise<Receipt> {
    const letter = toDeadLetter(message, error, this.engine.store.intake.largestBinary);
    const eventId = message.id
      ? digest(JSON.stringify([this.route.id, message.id, digest(message.body)]))
      : randomUUID();
    // No one listens to this event. It only remembers the id, so that a redelivery adds no second dead letter.
    const { duplicate } = await this.database.runtime.events.publish(DEAD_LETTER, undefined, { id: eventId });
    if (duplicate) return { outcome: 'duplicate', eventId };
    await this.engine.enqueueDead(this.route.id, { name: DEAD_LETTER, payload: letter, eventId }, letter.reason);
    return { outcome: 'dead', eventId, reason: letter.reason };
  }
}

function under<T>(tenant: string | undefined, work: () => T): T {
  return tenant === undefined ? work() : inTenant(tenant, work);
}
