// The work that both libraries are measured on. A contender supplies only its own way to store and to carry out runs.
import { setTimeout as pause } from 'node:timers/promises';
import { countTrips } from '../harness';

export const POOL = 10;

/** Counts the calls of a function that have returned. */
export function countdown() {
  let left, reachZero;
  return {
    from: (count) => new Promise((resolve) => ([left, reachZero] = [count, resolve])),
    tick: () => --left === 0 && reachZero(),
  };
}

/**
 * `engine` has `store(inputs)`, which starts none of them, `release()`, which gives the time to count from, an
 * optional `hold()`, the countdown `returns`, and the SQL `unfinished` and `completed`, which find those runs.
 */
export function drainOf(observer, engine) {
  const count = async (rows) => (await observer.query(`SELECT count(*)::integer AS n FROM (${rows}) t`)).rows[0].n;

  /** Runs a second, from the release of a stored backlog until the last run's end is stored. */
  return async function drain({ runs, steps = 3, writes = false }) {
    await observer.query('TRUNCATE effects');
    const before = await count(engine.completed);
    await engine.store(Array.from({ length: runs }, (_, n) => ({ n, steps, writes })));
    await observer.query('VACUUM ANALYZE');

    const stopCounting = await countTrips();
    const allReturned = engine.returns.from(runs);
    const start = await engine.release();
    await allReturned;
    while ((await count(`${engine.unfinished} LIMIT 1`)) > 0) await pause(2);
    await engine.hold?.();
    const rate = (runs * 1000) / (performance.now() - start);
    await stopCounting(runs);

    const [completed, rows] = [(await count(engine.completed)) - before, await count('SELECT 1 FROM effects')];
    if (completed !== runs || rows !== (writes ? runs * steps : 0)) {
      throw new Error(`Of ${runs} runs, ${completed} completed and wrote ${rows} rows`);
    }
    return rate;
  };
}
