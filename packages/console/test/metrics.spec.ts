import { OpenTelemetryModule } from '@oncommit/console/opentelemetry';
import { metrics } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { as, startShop } from './shop';

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

describe('the metrics of runs, schedules and tenants', () => {
  let t, collected;
  const points = (name) =>
    collected
      .find(({ descriptor }) => descriptor.name === `oncommit.${name}`)
      .dataPoints.map(({ attributes, value }) => [...Object.values(attributes), value.count ?? value].join(' '));

  beforeAll(async () => {
    const reader = new Reader();
    metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
    const module = { imports: [OpenTelemetryModule.register({ tenants: ['acme', 'idle'] })] };
    t = await startShop({ module, transactions: { tenancy: {} } });
    await t.jam('secret-1', 'acme');
    await t.jam('secret-2', 'secret');
    await t.operator().post('retry-run?tenant=secret', { function: 'checkout', id: 'secret-2' });
    await t.scheduleReport('secret-report', 'secret');
    await t.outbox.cancelAll({ listener: 'oncommit.timers' });
    for (const tenant of ['acme', 'secret', 'secret too']) await as(tenant, () => t.publish('mail.wanted', {}));
    await t.bury([undefined]);
    await t.advance('370d');
    // As when a scrape comes in as a request of one tenant.
    const { resourceMetrics } = await as('acme', () => reader.collect());
    collected = resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
  });
  afterAll(async () => {
    await t?.close();
    metrics.disable();
  });

  it('count runs by function and status, and attempts by kind', () => {
    expect(points('durable.runs.unfinished')).toEqual(expect.arrayContaining(['checkout stuck 1', 'label stuck 0']));
    expect(points('durable.runs.ended')).toEqual(['checkout failed 1']);
    expect(points('durable.step.duration')).toEqual(['checkout step 2', 'checkout undo Error 2', 'checkout undo 1']);
  });

  it('count all schedules together', () => {
    expect(points('schedule.count')).toEqual(['2']);
    expect(Number(points('schedule.lag'))).toBeGreaterThan(86_400);
  });

  it('give series only to the tenants that are named, and none to an id', () => {
    expect(points('tenant.dead')).toEqual(['3', 'acme 1', 'idle 0']);
    expect(JSON.stringify(collected)).not.toContain('secret');
  });

  it('refuse tenants that are not a list of names', () => {
    for (const tenants of [true, ['']])
      expect(() => OpenTelemetryModule.register({ tenants } as any)).toThrow(TypeError);
  });
});
