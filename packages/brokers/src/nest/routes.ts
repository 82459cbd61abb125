import type { OnApplicationBootstrap, OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import { definitionOf, nameOf, type Discovery, type Shutdown } from '@oncommit/core/internal';
import type { Engine } from '@oncommit/outbox/internal';
import { labelOf } from '../errors.js';
import { RetryingWriter } from '../inbound/retrying-writer.js';
import { Consumer } from '../inbound/consumer.js';
import type { DeadLetter } from '../inbound/dead-letter.js';
import { Inbox } from '../inbound/inbox.js';
import { MessageWriter } from '../inbound/message-writer.js';
import type { BrokersOptions, InboundRoute, OutboundRoute } from '../options.js';
import { Sender } from '../outbound/sender.js';
import type { BrokerTransport } from '../transport/transport.js';
import { checkOptions, groupOf } from './check-options.js';

/** Starts and stops one application's routes. */
export class Routes implements OnModuleInit, OnApplicationBootstrap, OnApplicationShutdown {
  readonly inbox: Inbox;
  private readonly writers: MessageWriter[];
  private readonly consumers: Consumer[];
  private readonly search: () => Promise<void>;

  constructor(
    private readonly options: BrokersOptions,
    private readonly engine: Engine,
    discovery: Discovery,
    shutdown: Shutdown,
  ) {
    checkOptions(options, engine.database.runtime.tenancy !== undefined);
    const { inbound = [] } = options;
    this.writers = inbound.map((route) => new MessageWriter(route, options, engine));
    this.inbox = new Inbox(new Map(this.writers.map((writer) => [writer.route.id, new RetryingWriter(writer)])));
    this.consumers = inbound.flatMap((route) => (route.topic ? [this.consumerOf(route, route.topic)] : []));
    let registering: Promise<void> | undefined;
    this.search = discovery.addSearch(() => (registering ??= this.registerListeners()));
    shutdown.beforeModulesAreDestroyed(() => this.stopConsumers());
  }

  onModuleInit(): Promise<void> {
    return this.search();
  }

  private async registerListeners(): Promise<void> {
    for (const route of this.options.outbound ?? []) await this.registerSender(route);
    for (const writer of this.writers) await this.registerDeadLetters(writer);
  }

  /** Not before: a message that was stored ahead of a listener's registration would never reach that listener. */
  async onApplicationBootstrap(): Promise<void> {
    try {
      await Promise.all(this.consumers.map((consumer) => consumer.start()));
    } catch (error) {
      await this.stopConsumers();
      throw error;
    }
  }

  private async stopConsumers(): Promise<void> {
    await Promise.all(this.consumers.map((consumer) => consumer.stop()));
  }

  /** By now the outbox has stopped, so nothing is being sent. */
  async onApplicationShutdown(): Promise<void> {
    const { outbound = [], inbound = [] } = this.options;
    const transports = new Set([this.options, ...outbound, ...inbound].map(({ transport }) => transport));
    await Promise.allSettled([...transports].map(async (transport) => transport?.close?.()));
  }

  private registerSender(route: OutboundRoute): Promise<void> {
    const { id, events, key = null, concurrency = 256, timeout = '30s', retry, onDead, limit } = route;
    const sender = new Sender(route, this.transportOf(route), this.options.source);
    return this.engine.register({
      id,
      label: labelOf(route),
      events: Object.fromEntries(events.map((event) => [nameOf(event), key])),
      definitions: events.flatMap((event) => definitionOf(event) ?? []),
      handle: (payload, delivery) => sender.deliver(payload, delivery),
      transaction: false,
      concurrency,
      timeout,
      retry,
      onDead,
      limit,
    });
  }

  private registerDeadLetters(writer: MessageWriter): Promise<void> {
    return this.engine.register({
      id: writer.route.id,
      label: labelOf(writer.route),
      events: {},
      handle: (letter) => writer.retryDeadLetter(letter as DeadLetter),
      retry: { maxAttempts: 1 },
      concurrency: 1,
    });
  }

  private consumerOf(route: InboundRoute, topic: string): Consumer {
    const transport = this.transportOf(route) as Required<BrokerTransport>;
    const target = { topic, group: groupOf(route, this.options.source), maxInFlight: route.maxInFlight ?? 100 };
    return new Consumer(
      labelOf(route),
      target,
      (subscriber) => transport.subscribe(subscriber),
      this.inbox.writerOf(route.id),
    );
  }

  private transportOf(route: InboundRoute | OutboundRoute): BrokerTransport {
    return (route.transport ?? this.options.transport) as BrokerTransport;
  }
}
