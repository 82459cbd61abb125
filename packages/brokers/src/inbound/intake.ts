import { Logger } from '@nestjs/common';
import { Plan, type Database } from '@oncommit/core/internal';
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
import { Decoder, type Verdict } from './decoder.js';
import type { Receipt } from '../receipt.js';

type Headers = Record<string, string>;

/** Turns the messages of one route into local events or dead letters. Each step is safe to repeat. */
export class Intake {
  private readonly logger = new Logger('Brokers');
  private readonly decoder: Decoder;
  private readonly plan: Plan;
  private readonly system: string | undefined;

  constructor(
    readonly route: InboundRoute,
    options: BrokersOptions,
    private readonly engine: Engine,
  ) {
    this.decoder = new Decoder(route, options, engine.database.runtime.events.definitions);
    this.plan = new Plan(labelOf(route), { propagation: 'NESTED', rollbackOnError: true });
    this.system = route.topic === undefined ? undefined : (route.transport ?? options.transport)?.name;
  }

  /** Stores the messages in order, in one transaction. `committing` is called when only the commit is left. */
  async store(messages: readonly ReceivedMessage[], committing?: () => void): Promise<Receipt[]> {
    const decoded: [ReceivedMessage, Verdict][] = [];
    for (const message of messages) decoded.push([message, await this.decoder.decode(message)]);
    return this.commit(decoded, committing);
  }

  /** Keeps a message as a dead letter, although it could be read. */
  async giveUp(message: ReceivedMessage, error: unknown): Promise<Receipt> {
    return (await this.commit([[message, { kind: 'dead', error }]]))[0] as Receipt;
  }

  /** The listener of the route's dead letters, which `outbox.retry` runs. If it throws, the letter is dead again. */
  async revive(letter: DeadLetter): Promise<void> {
    const message = fromDeadLetter(letter);
    const verdict = await this.decoder.decode(message);
    if (verdict.kind === 'dead') throw verdict.error;
    if (verdict.kind === 'publish') await this.publish(message, verdict, verdict.event.headers);
  }

  private get database(): Database {
    return this.engine.database;
  }

  private async commit(decoded: [ReceivedMessage, Verdict][], committing?: () => void): Promise<Receipt[]> {
    const stored = await this.database.run(this.plan, async () => {
      const added: Receipt[] = [];
      for (const [message, verdict] of decoded) added.push(await this.addObserved(message, verdict));
      committing?.();
      return added;
    });
    for (const { outcome, eventId } of stored) {
      // The reason is not logged: a schema's or a map's error may quote the payload.
      if (outcome === 'dead') this.logger.error(`${this.plan.label} kept a dead letter, with the event id ${eventId}.`);
    }
    return stored;
  }

  private async addObserved(message: ReceivedMessage, verdict: Verdict): Promise<Receipt> {
    const headers = { ...verdict.event?.headers };
    if (!isObserved(receipts)) return this.add(message, verdict, headers);
    const { type, id, key = message.key } = verdict.event ?? {};
    const context = { route: this.route.id, system: this.system, topic: this.route.topic, type, id, key, headers };
    return (await receipts.tracePromise(() => this.add(message, verdict, headers), context)) as unknown as Receipt;
  }

  private async add(message: ReceivedMessage, verdict: Verdict, headers: Headers): Promise<Receipt> {
    if (verdict.kind === 'dead') return this.bury(message, verdict.error);
    if (verdict.kind !== 'publish') return { outcome: verdict.kind };
    try {
      return await this.publish(message, verdict, headers);
    } catch (error) {
      if (error instanceof UnstorableEventError || error instanceof InvalidMessageError)
        return this.bury(message, error);
      throw error;
    }
  }

  private async publish(
    message: ReceivedMessage,
    { event, name, payload }: Verdict & { kind: 'publish' },
    headers: Readonly<Headers>,
  ): Promise<Receipt> {
    // Published by its name alone, it would be checked again, and a schema may refuse its own output.
    const checked = { name, check: (input: unknown) => input };
    const publishAs = async (id: string): Promise<Receipt> => {
      const origin = { source: event.source, id, type: event.type };
      const options = { id: localIdOf(origin), key: event.key ?? message.key, headers: withOrigin(headers, origin) };
      const { duplicate } = await this.database.runtime.events.publish(checked, payload, options);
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

  private async bury(message: ReceivedMessage, error: unknown): Promise<Receipt> {
    const letter = toDeadLetter(message, error, this.database.adapter.dialect);
    const eventId = message.id
      ? digest(JSON.stringify([this.route.id, message.id, digest(message.body)]))
      : randomUUID();
    // No one listens to this event. It only remembers the id, so that a redelivery adds no second dead letter.
    const { duplicate } = await this.database.runtime.events.publish(DEAD_LETTER, undefined, { id: eventId });
    if (duplicate) return { outcome: 'duplicate', eventId };
    await this.engine.bury(this.route.id, { name: DEAD_LETTER, payload: letter, eventId }, letter.reason);
    return { outcome: 'dead', eventId, reason: letter.reason };
  }
}
