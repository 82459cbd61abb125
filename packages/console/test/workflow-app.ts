import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { defineWorkflow, memoryStore, tableStore, trigger, Workflow } from '@oncommit/workflow';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { DataSource } from 'typeorm';
import { startApp } from './app';

const PLATFORMS = { memory: ExpressAdapter, postgres: FastifyAdapter, mysql: ExpressAdapter, sqlite: FastifyAdapter };

/** Its trigger always dies, and its auto step fails and waits an hour. Its store cannot count. */
export const parcelFlow = defineWorkflow({
  name: 'parcel',
  initial: 'new',
  states: { new: {}, packed: {}, sent: { final: true } },
  transitions: [
    { from: 'new', on: 'packed', to: 'packed', action: 'fail', retry: { maxAttempts: 1 } },
    { from: 'packed', auto: true, to: 'sent', action: 'fail', retry: { initialDelay: '1h' } },
  ],
});

/** The console's application with the workflow `parcel` too, and its orders in a table unless `dialect` is memory. */
export async function startWorkflowApp(dialect, options = {}) {
  @Workflow(parcelFlow, { store: { ...memoryStore(), stateIndex: undefined }, triggers: [trigger('packed', 'id')] })
  class Parcels {
    fail() {
      throw new Error('The printer is jammed');
    }
  }
  const database = dialect === 'memory' ? undefined : await createDatabase(dialect);
  await database?.query('CREATE TABLE orders (id integer PRIMARY KEY, state varchar(20))');
  const dataSource = database && (await new DataSource(database.typeOrm).initialize());
  const app = await startApp({
    ...(dataSource && { adapter: new TypeOrmTransactionAdapter(dataSource), store: tableStore({ table: 'orders' }) }),
    platform: new PLATFORMS[dialect](),
    module: { providers: [Parcels] },
    console: { redact: (payload, { name }) => (name === 'payment.received' ? { ...payload, card: '•••' } : payload) },
    ...options,
  });
  return {
    ...app,
    /** Cancels an entity's waiting timer or auto step. */
    async cancelStep(key) {
      const [{ id }] = await app.outbox.find({ key, status: ['pending', 'dead'] });
      await app.outbox.cancel(id);
      return id;
    },
    async close() {
      await app.close();
      await dataSource?.destroy();
      await database?.drop();
    },
  };
}

export function describeEachStore(title, suite) {
  describe(`${title} on memory`, () => suite('memory'));
  describeEachDialect(title, suite);
}
