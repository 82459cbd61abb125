import { once } from 'node:events';
import { join } from 'node:path';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { forkTs } from '@test/support/processes';
import { until } from '@test/support/waiting';

const SERIAL = { postgres: 'serial', mysql: 'integer AUTO_INCREMENT', sqlite: 'integer' };

describeEachDialect(
  'schedules of every second on three processes',
  (dialect) => {
    let db;
    const running = new Set<any>();

    function start() {
      const child = forkTs(join(__dirname, 'ticking-instance.ts'), [JSON.stringify(db.typeOrm)]);
      const exited = once(child, 'exit');
      const instance = { child, started: false, kill: () => (running.delete(instance), child.kill('SIGKILL'), exited) };
      child.on('message', (message) => (instance.started ||= message === 'started'));
      running.add(instance);
    }
    const allStarted = () => until(() => [...running].every(({ started }) => started), { timeout: 60_000 });
    const killAll = () => Promise.all([...running].map(({ kill }) => kill()));

    /** Kills the next instance that has written a tick, and has not yet committed it. */
    function killOneMidTick() {
      const writers = [...running].map((instance) => once(instance.child, 'message').then(() => instance));
      return Promise.race(writers).then(({ kill }) => kill());
    }

    async function ticksOf(name) {
      const rows = await db.query(`SELECT moment FROM ticks WHERE name = '${name}' ORDER BY id`);
      return Array.from(rows, ({ moment }) => Number(moment));
    }

    beforeAll(async () => {
      db = await createDatabase(dialect);
      await db.query(`CREATE TABLE ticks (id ${SERIAL[dialect]} PRIMARY KEY, name varchar(20), moment bigint)`);
    });
    afterAll(async () => {
      await killAll();
      await db.drop();
    });

    it('take effect once for each tick, in order, through kills and restarts', async () => {
      for (let count = 0; count < 3; count++) start();
      await allStarted();
      const began = Date.now();
      for (let round = 0; round < 2; round++) {
        await killOneMidTick();
        start();
        await allStarted();
      }
      await killAll();
      for (let count = 0; count < 3; count++) start();
      await allStarted();

      const ended = Date.now();
      for (const name of ['declared', 'made']) {
        await until(async () => (await ticksOf(name)).at(-1) > ended, { timeout: 60_000, interval: 100 });
        const ticks = await ticksOf(name);
        expect(ticks[0]).toBeLessThanOrEqual(began + 1000);
        expect(ticks).toEqual(ticks.map((_, index) => ticks[0] + index * 1000));
      }
    }, 180_000);
  },
  ['postgres', 'mysql'],
);
