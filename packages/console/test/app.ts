import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { ConsoleModule } from '@oncommit/console';
import { MemoryTransactionAdapter, TransactionalEventPublisher, TransactionalModule } from '@oncommit/core';
import { Outbox, OutboxModule } from '@oncommit/outbox';
import { memoryStore, trigger, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { orderFlow, Paid, Submitted } from './flows';

/**
 * An application with the console at `url`, listening on loopback. It has the workflow `order`, and the listener
 * `mail` for `mail.wanted`. Both fail for as long as `outage.error` is set. Nothing is delivered until `drain`, unless
 * the options give a relay.
 */
export async function startApp({
  adapter = new MemoryTransactionAdapter() as any,
  platform = new ExpressAdapter() as any,
  console = {} as any,
  outbox: outboxOptions = {} as any,
  transactions = {},
  store = undefined as any,
  module = {} as any,
  nest = {},
  configure = (_app) => {},
} = {}) {
  const outage: { error?: string } = {};
  const failInOutage = () => {
    if (outage.error) throw new Error(outage.error);
  };
  const orders = memoryStore();

  @Workflow(orderFlow, { store: store ?? orders, triggers: [trigger(Paid, 'orderId')] })
  class OrderWorkflow {
    paysInFull = ({ payload }) => payload.cents >= 100 || 'short-payment';
    ship = failInOutage;
  }

  @Module({
    ...module,
    imports: [
      TransactionalModule.register({ adapters: adapter, ...transactions }),
      OutboxModule.register({ relay: false, ...outboxOptions }),
      WorkflowModule.register(),
      ConsoleModule.register({ authorize: () => true, ...console }),
      ...(module.imports ?? []),
    ],
    providers: [OrderWorkflow, ...(module.providers ?? [])],
  })
  class AppModule {}

  const logs: string[] = [];
  const log = (message) => void logs.push(String(message));
  const options = { logger: { log, warn: log, error: log }, abortOnError: false, forceCloseConnections: true, ...nest };
  const app = await NestFactory.create(AppModule, platform, options);
  configure(app);
  await app.listen(0, '127.0.0.1');

  const [outbox, engine, publisher] = [Outbox, WorkflowEngine, TransactionalEventPublisher].map((it: any) =>
    app.get(it),
  );
  const mailed: any[] = [];
  await outbox.listen('mail.wanted', { id: 'mail', retry: { maxAttempts: 1 } }, (payload) => {
    failInOutage();
    mailed.push(payload);
  });
  const origin = await app.getUrl();
  const publish = (event, payload?, publishOptions?) => publisher.publish(event, payload, publishOptions);
  const during = async (error, work) => {
    outage.error = error;
    await work();
    await outbox.drain();
    outage.error = undefined;
  };

  return {
    ...{ app, outbox, engine, orders, outage, mailed, logs, origin, publish },
    url: `${origin}/oncommit`,
    close: () => app.close(),
    /** Leaves one dead delivery of `mail` for each key, and resolves to their ids. */
    async bury(keys, { payload = { to: 'a@example.com' } as any, error = 'The mail server is down' } = {}) {
      await during(error, async () => {
        for (const key of keys) await publish('mail.wanted', payload, { key });
      });
      return (await outbox.find({ listener: 'mail', limit: keys.length })).map(({ id }) => id).reverse();
    },
    /** An order that waits for its payment. */
    async submit(id) {
      await engine.start(orderFlow, { id });
      await engine.send(orderFlow, id, Submitted, {});
    },
    /** Pays for an order while the carrier is down. */
    strand: (id) =>
      during('The carrier answered 503 Service Unavailable', () => publish(Paid, { orderId: id, cents: 100 })),
  };
}
