import { Controller, Get, Inject } from '@nestjs/common';
import { HealthCheckService, TerminusModule } from '@nestjs/terminus';
import { OutboxHealthIndicator } from '@oncommit/console/terminus';
import { engineOf } from '@oncommit/outbox/internal';
import { until } from '@test/support/waiting';
import request from 'supertest';
import { startApp } from './app';

describe('OutboxHealthIndicator, under Terminus', () => {
  let t, options;

  @Controller('health')
  class HealthController {
    @Inject(HealthCheckService) health;
    @Inject(OutboxHealthIndicator) indicator;

    @Get()
    check() {
      return this.health.check([() => this.indicator.isHealthy('outbox', options)]);
    }
  }

  const module = { imports: [TerminusModule], controllers: [HealthController], providers: [OutboxHealthIndicator] };
  const start = async (relay) => (t = await startApp({ module, outbox: { relay } }));
  /** Counts are shared for a moment, so a change may take a second probe to show. */
  const becomes = (status, details, given = {}) =>
    until(async () => {
      options = given;
      const { body } = await request(t.origin).get('/health').expect(status);
      expect(body.details.outbox).toMatchObject(details);
    });
  afterEach(() => t.close());

  it('is up while a relay lives, and down once none does', async () => {
    await start({});
    await becomes(200, { status: 'up', relays: 1, backlog: 0, lag: 0, dead: 0 });
    await t.outbox.stop();
    await becomes(503, { status: 'down', relays: 0, message: 'No instance is delivering.' });
    await becomes(200, { status: 'up' }, { requireRelay: false });
  });

  it("is down while this instance's relay can renew its lease and do nothing else", async () => {
    await start({ lease: 1000, pollInterval: 50 });
    const { directory, store } = engineOf(t.outbox);
    await store.registry.addRelay('another', {}, 60_000);
    const refreshing = jest.spyOn(directory, 'refresh').mockRejectedValue(new Error('away'));
    await becomes(503, { status: 'down', relays: 1, message: "This instance's relay cannot look for work." });
    refreshing.mockRestore();
    await becomes(200, { status: 'up', relays: 2 });
  });

  it('is down for more dead letters than are allowed', async () => {
    await start({});
    await t.bury([undefined, undefined]);
    await becomes(503, { dead: 2, message: 'mail has 2 dead deliveries.' }, { maxDead: 1 });
    await becomes(200, { dead: 2 }, { maxDead: 2 });
  });

  it('is down for lag, unless the listener is paused', async () => {
    await start(false);
    await t.publish('mail.wanted', {});
    const strict = { requireRelay: false, maxLag: 1 };
    await becomes(503, { backlog: 1, message: expect.stringMatching(/mail is .* behind/) }, strict);
    await t.outbox.pause('mail');
    await becomes(200, { backlog: 1, lag: 0 }, strict);
  });

  it('is up again after a count that never came back, as on a connection that went silent', async () => {
    await start({});
    jest.spyOn(t.outbox, 'stats').mockReturnValueOnce(new Promise(() => {}));
    await becomes(503, { status: 'down' }, { timeout: 20 });
    const now = performance.now.bind(performance);
    const clock = jest.spyOn(performance, 'now').mockImplementation(() => now() + 31_000);
    const health = await t.app.get(OutboxHealthIndicator).isHealthy('outbox', { requireRelay: false, timeout: '2s' });
    clock.mockRestore();
    expect(health.outbox.status).toBe('up');
  });

  it('is down when the database fails or hangs, and tells the reason to the log alone', async () => {
    await start({});
    const unread = { status: 'down', message: 'The outbox could not be read.' };
    const stats = jest.spyOn(t.outbox, 'stats').mockRejectedValueOnce(new Error('db.internal refused'));
    await becomes(503, unread);
    expect(t.logs.join()).toContain('db.internal refused');

    stats.mockClear().mockReturnValue(new Promise(() => {}));
    await Promise.all([1, 2, 3].map(() => becomes(503, unread, { timeout: 20 })));
    expect(stats).toHaveBeenCalledTimes(1);
  });
});
