import { AsyncLocalStorage } from 'node:async_hooks';
import { Test } from '@nestjs/testing';
import { OpenTelemetryModule } from '@oncommit/console/opentelemetry';
import { DurableModule, DurableRuns } from '@oncommit/durable';
import { Outbox, OutboxModule } from '@oncommit/outbox';
import { TransactionalTester, TransactionalTestingModule } from '@oncommit/testing';
import { context, propagation, SpanStatusCode, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { fail, Job } from './support/bed';

const exporter = new InMemorySpanExporter();
beforeAll(() => new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register());
afterAll(() => [context, propagation, trace].forEach((api) => api.disable()));

const inSpan = (name, work) =>
  trace.getTracer('test').startActiveSpan(name, (span) => Promise.resolve(work()).finally(() => span.end()));

it.each([false, true])(
  'keeps a run in the trace and context of its start, whoever wakes it (context: %s)',
  async (carries) => {
    exporter.reset();
    const user = new AsyncLocalStorage();
    const carrier = { capture: () => user.getStore(), restore: (name, run) => user.run(name, run) };
    const module = await Test.createTestingModule({
      imports: [
        TransactionalTestingModule.register(),
        OutboxModule.register({ relay: false, context: carries ? carrier : undefined }),
        DurableModule.register(),
        OpenTelemetryModule.register(),
      ],
    }).compile();
    module.useLogger(false);
    await module.init();
    const [runs, tester] = [module.get(DurableRuns), module.get(TransactionalTester)];
    const users = {};
    await module.get(Outbox).listen(Job.failed, { id: 'failures' }, ({ id }) => inSpan(`told ${id}`, () => {}));
    await runs.register(Job, {}, async (_, run) => {
      const note = () => void (users[run.id] = [...(users[run.id] ?? []), user.getStore()]);
      await run.transaction('reserve', () => (note(), 'secret result'), { undo: note });
      await run.waitFor('review', 'approved');
      await run.step('charge', ({ attempt }) => (attempt === 1 ? fail('Declined') : inSpan(`bank ${run.id}`, note)));
      await run.sleep('nap', '1h');
      fail();
    });
    await user.run('ann', () => inSpan('request', () => runs.start(Job, 'secret input', { id: 'a' })));
    await runs.start(Job, null, { id: 'b' });
    await tester.drain();
    for (const id of ['a', 'b'])
      await user.run('bob', () => inSpan('approval', () => runs.signal(Job, id, 'approved')));
    await tester.advanceTime('2h');
    await module.close();

    const spans = exporter.getFinishedSpans();
    const named = (name) => spans.find((span) => span.name === name);
    const ofRequest = spans.filter((span) => span.spanContext().traceId === named('request').spanContext().traceId);
    const steps = ofRequest.filter(({ attributes }) => attributes['oncommit.durable.step']);
    expect(steps.map(({ name, status }) => [name, status.code === SpanStatusCode.ERROR])).toEqual([
      ['transaction job reserve', false],
      ['step job charge', true],
      ['step job charge', false],
      ['undo job reserve', false],
    ]);
    expect(steps[2].attributes).toMatchObject({ 'oncommit.durable.run.id': 'a', 'oncommit.durable.attempt': 2 });
    expect(named('bank a').parentSpanContext.spanId).toBe(steps[2].spanContext().spanId);
    expect(ofRequest).toContain(named('told a'));
    expect(JSON.stringify(spans.map(({ attributes, events }) => [attributes, events]))).not.toContain('secret');
    const starter = carries ? 'ann' : undefined;
    expect(users).toEqual({ a: [starter, starter, starter], b: [undefined, undefined, undefined] });
  },
);
