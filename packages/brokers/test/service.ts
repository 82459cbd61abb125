import { Test } from '@nestjs/testing';
import { BrokersModule, Inbox } from '@oncommit/brokers';
import {
  MemoryTransactionAdapter,
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionManager,
} from '@oncommit/core';
import { Outbox, OutboxModule } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { DataSource } from 'typeorm';

/** A Nest application with brokers: on a test database, or else in memory. What it logs as errors is in `errors`. */
export async function startService(
  brokers,
  { database, outbox: options, tenancy, providers = [], imports = [] }: any = {},
) {
  const dataSource = database && (await new DataSource({ ...database.typeOrm, poolSize: 4 }).initialize());
  const errors: string[] = [];
  const quiet = () => {};
  const retry = { initialDelay: 20, maxDelay: 100, maxAttempts: 200 };
  const builder = Test.createTestingModule({
    imports: [
      TransactionalModule.register({
        adapters: dataSource ? new TypeOrmTransactionAdapter(dataSource) : new MemoryTransactionAdapter(),
        tenancy,
      }),
      OutboxModule.register({ retry, relay: { pollInterval: 100 }, ...options }),
      BrokersModule.register({ source: 'service', ...brokers }),
      ...imports,
    ],
    providers,
  }).setLogger({ log: quiet, warn: quiet, error: (message) => errors.push(message) });
  const app = await builder.compile();
  const close = () => app.close().finally(() => dataSource?.destroy());
  await app.init().catch(async (error) => {
    await app.get(Outbox).stop();
    await dataSource?.destroy();
    throw error;
  });

  const outbox = app.get(Outbox);
  const publisher = app.get(TransactionalEventPublisher);
  return {
    app,
    outbox,
    dataSource,
    errors,
    close,
    inbox: app.get(Inbox),
    manager: app.get(TransactionManager),
    publish: (event, payload?, publishOptions?) => publisher.publish(event, payload, publishOptions),
    /** Adds a durable listener, and resolves to the list of what it gets. */
    async record(events, id = 'recorder') {
      const seen: any[] = [];
      await outbox.listen(events, { id }, (payload, { name, key, headers, eventId }) => {
        seen.push({ name, payload, key, headers, eventId });
      });
      return seen;
    },
    deadLetters: async (listener) => (await outbox.find({ listener, status: 'dead' })).reverse(),
  };
}

let count = 0;

/** A CloudEvent as another language's SDK would write it. */
export const cloudEvent = (type, data?, attributes = {}) => ({
  specversion: '1.0',
  id: `event-${process.pid}-${++count}`,
  source: '/elsewhere',
  type,
  data,
  ...attributes,
});

export const bytesOf = (body) => (Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body)));
