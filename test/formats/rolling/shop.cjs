// One application, written against the first release. `load` decides which release it runs on.
const { Module } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { DataSource } = require('typeorm');

/** Each effect is a row that says what was done, and by which instance. `version` adopts a new shape of the event. */
exports.openShop = async function (load, name, typeOrm, { version, listens = true, tenancy, ...options } = {}) {
  const { defineEvent, TransactionalEventPublisher, TransactionalModule } = load('@oncommit/core');
  const { Outbox, OutboxModule, DurableEventListener } = load('@oncommit/outbox');
  const { engineOf } = load('@oncommit/outbox/internal');
  const { TypeOrmTransactionAdapter } = load('@oncommit/typeorm');
  const { defineWorkflow, tableStore, trigger, Workflow, WorkflowEngine, WorkflowModule } = load('@oncommit/workflow');

  const dataSource = await new DataSource({ ...typeOrm, poolSize: 4 }).initialize();
  const record = (what) => dataSource.query(`INSERT INTO effects (what, who) VALUES ('${what}', '${name}')`);
  const seen = [];

  const asItIs = (payload) => payload;
  const Job = defineEvent('job', asItIs, version && { version, upcast: { 1: (job) => ({ ...job, upcast: true }) } });
  const Paid = defineEvent('paid', asItIs);
  const flow = defineWorkflow({
    name: 'order',
    initial: 'draft',
    states: { draft: { defer: [Paid] }, unpaid: {}, paid: { final: true }, expired: { final: true } },
    transitions: [
      { from: 'draft', on: 'submit', to: 'unpaid' },
      { from: 'unpaid', on: Paid, to: 'paid', action: 'book' },
      { from: 'unpaid', after: '30m', to: 'expired' },
    ],
  });

  class Jobs {
    async run(payload, { headers, idempotencyKey }) {
      seen.push({ payload, headers, idempotencyKey });
      if (payload.fails) throw new Error('no');
      await record(payload.what);
    }
  }
  const listener = { id: 'jobs', key: 'key', retry: { maxAttempts: 1 } };
  DurableEventListener(Job, listener)(Jobs.prototype, 'run', Object.getOwnPropertyDescriptor(Jobs.prototype, 'run'));
  class Orders {
    book({ id, payload }) {
      return record(`booked ${id} for ${payload.cents}`);
    }
  }
  Workflow(flow, { store: tableStore({ table: 'orders' }), triggers: [trigger(Paid, 'id')] })(Orders);
  class Shop {}
  Module({
    imports: [
      TransactionalModule.register({
        adapters: new TypeOrmTransactionAdapter(dataSource),
        ...(tenancy && { tenancy }),
      }),
      OutboxModule.register({ relay: false, ...options }),
      WorkflowModule.register(),
    ],
    providers: listens ? [Jobs, Orders] : [],
  })(Shop);

  const app = await NestFactory.createApplicationContext(Shop, { logger: false, abortOnError: false }).catch(
    async (error) => {
      await dataSource.destroy();
      throw error;
    },
  );
  const [outbox, publisher, workflows] = [Outbox, TransactionalEventPublisher, WorkflowEngine].map((t) => app.get(t));
  let closing;
  return {
    job: (payload, publishOptions) => publisher.publish(Job, payload, publishOptions),
    pay: (id, cents) => publisher.publish(Paid, { id, cents }),
    async order(id) {
      await dataSource.query(`INSERT INTO orders (id, state) VALUES ('${id}', 'draft')`);
      await workflows.start(flow, id);
    },
    submit: async (id, idempotencyKey) =>
      (await workflows.send(flow, id, 'submit', undefined, { idempotencyKey })).outcome,
    history: async (id) => (await workflows.history(flow, id)).map(({ outcome }) => outcome),
    async drain(after = 0) {
      await engineOf(outbox).advanceTime(after);
      return outbox.drain();
    },
    retryDead: () => outbox.retryAll({ status: 'dead' }),
    find: (filter) => outbox.find(filter),
    seen: async () => seen,
    close: () => (closing ??= app.close().finally(() => dataSource.destroy())),
  };
};
