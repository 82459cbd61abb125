import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { Test } from '@nestjs/testing';
import { OpenTelemetryModule } from '@oncommit/console/opentelemetry';
import {
  MemoryTransactionAdapter,
  NonRetryableError,
  Transactional,
  TransactionalEventListener,
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionContext,
  TransactionManager,
} from '@oncommit/core';
import { defineDurableFunction, DurableFunction, DurableModule, DurableRuns } from '@oncommit/durable';
import { DurableEventListener, Outbox, OutboxModule } from '@oncommit/outbox';
import { AfterEnter, defineWorkflow, memoryStore, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { context, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';

const CHANNELS = ['oncommit:transaction', 'oncommit:outbox', 'tracing:oncommit:workflow:step:start'];
const Job = defineDurableFunction<any, any>('job');
const flow = defineWorkflow({
  name: 'invoice',
  initial: 'open',
  states: { open: {}, paid: { final: true } },
  transitions: [{ from: 'open', on: 'pay', to: 'paid' }],
});

const fail = () => Promise.reject(new NonRetryableError('no'));

/** Everything here fails, so that it is logged. */
@Workflow(flow, { store: memoryStore() })
class Invoices {
  @AfterEnter(flow, 'paid', { mayFail: true }) paid() {
    return fail();
  }

  @TransactionalEventListener('e') afterCommit() {
    return fail();
  }

  @DurableEventListener('e', { id: 'dying' }) dying() {
    return fail();
  }

  @DurableEventListener('e', { id: 'keeping' }) @Transactional({ rollbackOnError: false }) keeping() {
    return fail();
  }

  @DurableFunction(Job) job(_, run) {
    return run.step('only', fail);
  }
}

describe.each(['acme', undefined])('what is reported of work under the tenant %s', (tenant) => {
  const exporter = new InMemorySpanExporter();
  const [lines, messages] = [[], []];
  const hear = (message, channel) => messages.push({ channel, tenant: message.tenant });

  beforeAll(async () => {
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
    const imports = [
      TransactionalModule.register({ adapters: new MemoryTransactionAdapter(), tenancy: {} }),
      OutboxModule.register({ relay: false }),
      WorkflowModule.register(),
      DurableModule.register(),
      OpenTelemetryModule.register(),
    ];
    const app = await Test.createTestingModule({ imports, providers: [Invoices] }).compile();
    const log = (line) => lines.push(line);
    app.useLogger({ log() {}, warn: log, error: log });
    await app.init();
    exporter.reset();
    for (const channel of CHANNELS) subscribe(channel, hear);

    const work = async () => {
      await app.get(TransactionalEventPublisher).publish('e');
      await app.get(WorkflowEngine).start(flow, { id: 1 });
      await app.get(WorkflowEngine).send(flow, 1, 'pay');
      await app.get(DurableRuns).start(Job);
    };
    const request = () => app.get(TransactionManager).run(work);
    await (tenant ? TransactionContext.withTenant(tenant, request) : request());
    await app.get(Outbox).drain();
    await app.close();
  });
  afterAll(() => {
    for (const channel of CHANNELS) unsubscribe(channel, hear);
    for (const api of [trace, context]) api.disable();
  });

  it('has it in every span', () => {
    const spans = exporter.getFinishedSpans();
    const kinds = ['create e', 'process e', 'Invoices.keeping', 'step invoice', 'run job', 'step job only'];
    expect(spans.map(({ name }) => name)).toEqual(expect.arrayContaining(kinds));
    expect(spans.filter(({ attributes }) => attributes['oncommit.tenant'] !== tenant).map(({ name }) => name)).toEqual(
      [],
    );
  });

  it('has it in every message of the diagnostics channels', () => {
    expect(new Set(messages.map(({ channel }) => channel))).toEqual(new Set(CHANNELS));
    expect(messages.filter((message) => message.tenant !== tenant)).toEqual([]);
  });

  it('has it in every log line', () => {
    const subjects = ['The hook', 'afterCommit', 'is dead', 'rollbackOnError', 'failed on attempt'];
    expect(lines).toEqual(expect.arrayContaining(subjects.map((subject) => expect.stringContaining(subject))));
    expect(lines.filter((line) => /for the tenant "(.*?)"/.exec(line)?.[1] !== tenant)).toEqual([]);
  });
});
