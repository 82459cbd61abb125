import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { describeEachDialect } from '@test/support/databases';
import { latch, until } from '@test/support/waiting';
import { range, useBed } from '../../../packages/outbox/test/bed';
import { startCluster } from './cluster';

// The benchmark sends 300 jobs at 10 a second to a provider that counts arrivals. On a loaded machine a call may arrive
// long after its attempt started, so here each job says when it started.
const RATE = { max: 10, per: 200 };

describeEachDialect('three instances', (dialect) => {
  const bed = useBed(dialect);
  let cluster, app;
  const settled = (more = {}) =>
    until(async () => expect(await app.outbox.stats()).toMatchObject({ pending: 0, running: 0, dead: 0, ...more }), {
      timeout: 60_000,
      interval: 100,
    });

  beforeAll(async () => {
    await bed.database.query('CREATE TABLE counter (n integer)');
    await bed.database.query('INSERT INTO counter VALUES (0)');
  });
  async function start(lease) {
    const outbox = { relay: { lease, pollInterval: 50 } };
    cluster = await startCluster({ typeOrm: bed.database.typeOrm, rate: RATE, outbox });
    app = await bed.open();
  }
  afterEach(() => cluster.stop());

  it('keep to one rate, and give 20 concurrent publishers one debounced run', async () => {
    await start('1m');
    const [starts, runs] = [[], []];
    cluster.routes.send = ({ startedAt }) => starts.push(startedAt) && 200;
    cluster.routes.index = ({ n }) => runs.push(n) && 200;
    await app.publishAll('send', range(100));
    await settled();
    starts.sort((a, b) => a - b);
    expect(starts).toHaveLength(100);
    expect(Math.min(...starts.slice(RATE.max).map((time, n) => time - starts[n]))).toBeGreaterThanOrEqual(RATE.per - 1);

    const instances = [...cluster.instances];
    await Promise.all(instances.slice(1).map((child) => cluster.ask(child, { publishers: 10 })));
    await settled();
    expect(runs).toEqual([20]);
  }, 120_000);

  it('never pass a concurrency, and get it back after a SIGKILL', async () => {
    await start('3s');
    const running = new Set<any>();
    const done = new Set();
    const gate = latch();
    let most = 0;
    cluster.routes.work = async (job, response) => {
      most = Math.max(most, running.add(job).size);
      response.on('close', () => running.delete(job));
      await gate.opened.then(() => pause(job.n % 5));
      if (running.delete(job)) done.add(job.n);
      return 200;
    };
    await app.publishAll(
      'work',
      range(150).map((n) => ({ n, group: n % 7 })),
    );
    await until(() => running.size === 3);

    const [{ pid }] = running;
    const victim = [...cluster.instances].find((child) => child.pid === pid);
    await (victim.kill('SIGKILL') && once(victim, 'exit'));
    await until(() => running.size === 3 && [...running].every((job) => job.pid !== pid));
    gate.open();
    await settled();
    expect([most, done.size]).toEqual([3, 150]);
  }, 120_000);

  // Crashes are counted in one way on every dialect, and each takes a lease's time.
  if (dialect !== 'postgres') return;
  it('publish the dead letter of a delivery that crashes them', async () => {
    await start('2s');
    const letters = [];
    cluster.routes.letter = (letter) => letters.push(letter) && 200;
    await app.publish('poison', 'pill');
    await settled({ dead: 1 });
    expect(letters).toMatchObject([{ listener: 'poison', payload: 'pill', error: expect.stringContaining('silent') }]);
  }, 120_000);
});
