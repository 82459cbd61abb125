// A service whose tenants all have the same ids, for each way of keeping them apart.
import { randomBytes } from 'node:crypto';
import { Controller, Injectable, Param, Post } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import {
  Transactional,
  TransactionalEventListener,
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionContext,
} from '@oncommit/core';
import { defineDurableFunction, DurableFunction, DurableModule, DurableRuns } from '@oncommit/durable';
import { DurableEventListener, Idempotent, OutboxModule } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { defineWorkflow, tableStore, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { ClsModule, ClsServiceManager } from 'nestjs-cls';
import { DataSource } from 'typeorm';
import { createDatabase } from '../support/databases';

export const TENANTS = ['acme', 'bolt', "o'neil"];
export const POOL_SIZE = 4;

const schemaOf = (tenant) => `t_${Buffer.from(tenant).toString('hex')}`;
const ENTRIES = 'what varchar(50) NOT NULL, meant_for varchar(50) NOT NULL';
const INVOICES = 'id varchar(50) NOT NULL, state varchar(50)';

/** `rows` reads every tenant's rows of a table, as its owner. `leftover` selects a connection's setting, or ''. */
export const LAYOUTS = {
  'row-level security': {
    dialect: 'postgres',
    tenancy: { settings: (tenant) => ({ 'app.tenant': tenant }) },
    leftover: `coalesce(current_setting('app.tenant', true), '')`,
    /** The application logs in as a role that owns none of these tables. */
    async prepare(database) {
      const role = `${database.name}_app`;
      const url = Object.assign(new URL(database.url), { username: role, password: randomBytes(8).toString('hex') });
      await database.query(
        `CREATE ROLE ${role} LOGIN PASSWORD '${url.password}'; GRANT CREATE ON SCHEMA public TO ${role}`,
      );
      for (const [table, columns] of Object.entries({ entries: ENTRIES, invoices: INVOICES })) {
        await database.query(`CREATE TABLE ${table} (${columns}, tenant text DEFAULT current_setting('app.tenant'));
          ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY; GRANT ALL ON ${table} TO ${role};
          CREATE POLICY own ON ${table} USING (tenant = current_setting('app.tenant', true))`);
      }
      return { url: url.href, remove: () => database.query(`DROP OWNED BY ${role}; DROP ROLE ${role}`) };
    },
    rows: (database, table) => database.query(`SELECT * FROM ${table}`),
  },

  'a schema each': {
    dialect: 'postgres',
    tenancy: { settings: (tenant) => ({ search_path: schemaOf(tenant) }) },
    leftover: `CASE WHEN current_setting('search_path') LIKE 't_%' THEN 'set' ELSE '' END`,
    async prepare(database) {
      for (const schema of TENANTS.map(schemaOf)) {
        await database.query(`CREATE SCHEMA ${schema}; CREATE TABLE ${schema}.entries (${ENTRIES});
          CREATE TABLE ${schema}.invoices (${INVOICES}, PRIMARY KEY (id))`);
      }
    },
    async rows(database, table) {
      const rows = [];
      for (const tenant of TENANTS) {
        rows.push(
          ...(await database.query(`SELECT *, $1::text AS tenant FROM ${schemaOf(tenant)}.${table}`, [tenant])),
        );
      }
      return rows;
    },
  },

  'onBegin and views': {
    dialect: 'mysql',
    tenancy: {
      onBegin: (sql, tenant) => sql.query('SET @tenant = ?', [tenant]),
      onEnd: (sql) => sql.query('SET @tenant = NULL'),
    },
    leftover: `CAST(coalesce(@tenant, '') AS CHAR)`,
    async prepare(database) {
      await database.query('CREATE FUNCTION tenant() RETURNS varchar(50) DETERMINISTIC NO SQL RETURN @tenant');
      for (const [table, columns] of Object.entries({
        entries: ENTRIES,
        invoices: `${INVOICES}, UNIQUE (id, tenant)`,
      })) {
        await database.query(`CREATE TABLE all_${table} (tenant varchar(50), ${columns})`);
        await database.query(
          `CREATE TRIGGER own_${table} BEFORE INSERT ON all_${table} FOR EACH ROW SET NEW.tenant = @tenant`,
        );
        await database.query(`CREATE VIEW ${table} AS SELECT * FROM all_${table} WHERE tenant = tenant()`);
      }
    },
    rows: (database, table) => database.query(`SELECT * FROM all_${table}`),
  },
};

export async function prepare(layout) {
  const database = await createDatabase(layout.dialect);
  const { url = database.url, remove } = (await layout.prepare(database)) ?? {};
  return { database, url, drop: () => Promise.resolve(remove?.()).finally(database.drop) };
}

export const invoiceFlow = defineWorkflow({
  name: 'invoice',
  initial: 'open',
  states: { open: {}, paid: { final: true }, expired: { final: true } },
  transitions: [
    { from: 'open', on: 'pay', to: 'paid' },
    { from: 'open', after: '1h', to: 'expired' },
  ],
});

const Settle = defineDurableFunction<any, any>('settle');
const Part = defineDurableFunction<any, any>('part');

/** What each request leaves in `entries`, by its action. */
export const EFFECTS = {
  lone: ['lone'],
  nested: ['outer', 'own transaction', 'after commit'],
  grouped: ['grouped'],
  retried: ['retried'],
  charged: ['charged'],
  run: ['first step', 'child', 'last step'],
  expiring: [],
  paid: [],
};

/** The tenant comes from a header, through nestjs-cls. `strays` lists every row that was seen by the wrong tenant. */
export async function startApp(layout, url, outbox = {}) {
  const dataSource = await new DataSource({ type: layout.dialect, url, poolSize: POOL_SIZE }).initialize();
  const strays = [];
  const values = layout.dialect === 'postgres' ? '$1, $2' : '?, ?';
  /** The tenant in a job is data only: it says whose the row should turn out to be. */
  const write = async (what, { id, tenant }) => {
    await dataSource.query(`INSERT INTO entries (what, meant_for) VALUES (${values})`, [`${what} ${id}`, tenant]);
    const seen = await dataSource.query('SELECT DISTINCT meant_for FROM entries');
    if (seen.length !== 1 || seen[0].meant_for !== tenant) strays.push({ what, tenant, seen });
  };

  @Injectable()
  class Work {
    constructor(
      private readonly events: TransactionalEventPublisher,
      private readonly engine: WorkflowEngine,
      private readonly runs: DurableRuns,
    ) {}

    lone = (job) => write('lone', job);
    grouped = (job) => this.events.publish('grouped', job, { id: job.id });
    retried = (job) => this.events.publish('retried', job, { id: job.id, key: 'same' });
    run = (job) => this.runs.start(Settle, job, { id: job.id });
    expiring = ({ id }) => this.engine.start(invoiceFlow, { id: `expiring ${id}` });

    async paid({ id }) {
      await this.engine.start(invoiceFlow, { id: `paid ${id}` });
      await this.engine.sendOrThrow(invoiceFlow, `paid ${id}`, 'pay', undefined, { idempotencyKey: 'once' });
    }

    @Transactional() async nested(job) {
      await write('outer', job);
      await this.undone(job).catch(() => 'as meant');
      await this.apart(job);
      await this.events.publish('nested', job);
    }

    @Transactional({ propagation: 'NESTED' }) async undone(job) {
      await write('undone', job);
      throw new Error('undo');
    }

    @Transactional({ propagation: 'REQUIRES_NEW' }) apart(job) {
      return write('own transaction', job);
    }

    @Idempotent({ key: ({ id }) => id }) charged(job) {
      return write('charged', job);
    }

    @TransactionalEventListener('nested') afterCommit(job) {
      return write('after commit', job);
    }

    @DurableEventListener('grouped', { id: 'grouped', groupCommit: 8 }) inGroup(job) {
      return write('grouped', job);
    }

    @DurableEventListener('retried', { id: 'retried', retry: { strategy: 'fixed', initialDelay: 0 } })
    async secondTime(job, { attempt }) {
      await write('retried', job);
      if (attempt === 1) throw new Error('not yet');
    }

    @DurableFunction(Settle) async settle(job, run) {
      await run.transaction('first', () => write('first step', job));
      await run.sleep('wait', '30m');
      await run.child('part', Part, job);
      await run.step('last', () => write('last step', job));
    }

    @DurableFunction(Part) async part(job, run) {
      await run.transaction('only', () => write('child', job));
    }
  }

  @Controller()
  class Requests {
    constructor(private readonly work: Work) {}

    @Post(':action/:id') async post(@Param() { action, id }) {
      await this.work[action]({ id, tenant: TransactionContext.tenant });
    }
  }

  @Workflow(invoiceFlow, { store: tableStore({ table: 'invoices' }) })
  class Invoices {}

  const cls = ClsServiceManager.getClsService();
  const setup = (store, request) => store.set('tenantId', request.headers['x-tenant']);
  const tenancy = { ...layout.tenancy, current: () => cls.get('tenantId') };
  const module = await Test.createTestingModule({
    imports: [
      ClsModule.forRoot({ middleware: { mount: true, setup } }),
      TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource), tenancy }),
      OutboxModule.register({ relay: { pollInterval: 100 }, ...outbox }),
      WorkflowModule.register(),
      DurableModule.register(),
    ],
    controllers: [Requests],
    providers: [Work, Invoices],
  }).compile();
  const app = module.createNestApplication({ logger: false });
  await app.listen(0, '127.0.0.1');
  return { app, dataSource, strays, work: app.get(Work), close: () => app.close().finally(() => dataSource.destroy()) };
}
