// The work that every contender is measured on. A contender supplies only its own way to enqueue and to consume.
import { setTimeout as pause } from 'node:timers/promises';
import { Pool } from 'pg';
import { countTrips, quantile, rateOf } from '../harness';

export const INSERT = 'INSERT INTO effects (n) VALUES ($1)';

export async function openPool(url, max) {
  const pool = new Pool({ connectionString: url, max });
  pool.on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));
  await pool.query('CREATE TABLE IF NOT EXISTS effects (n integer)');
  return pool;
}

/** A hand-written business transaction, the quickest host for a peer's enqueue. */
export async function withOrder(pool, n, enqueue) {
  const client = await pool.connect();
  await client.query('BEGIN');
  await client.query(INSERT, [n]);
  await enqueue(client);
  await client.query('COMMIT');
  client.release();
}

/**
 * `queue` has `fill(items)`, `consume(onItem)` which resolves to a function that stops it, `unfinished` (SQL that finds
 * a row until all are acknowledged), `table`, `send(n)` and `sendWithOrder(n)`.
 */
export function scenariosOf(pool, queue) {
  const reset = () => pool.query(`TRUNCATE effects, ${queue.table}`);

  async function timeDrain(count, keys) {
    const last = new Map();
    let left = count;
    let allSeen;
    const seen = new Promise((resolve) => (allSeen = resolve));
    const stopCounting = await countTrips();
    const start = performance.now();
    const stop = await queue.consume(({ n }) => {
      if (keys && last.get(n % keys) > n) throw new Error('A key was out of order');
      if (keys) last.set(n % keys, n);
      if (--left === 0) allSeen();
    });
    await seen;
    while ((await pool.query(`${queue.unfinished} LIMIT 1`)).rowCount > 0) await pause(2);
    const rate = (count * 1000) / (performance.now() - start);
    await stopCounting(count);
    await stop();
    return rate;
  }

  return {
    /** From the start of the consumer until the last acknowledgement is stored. */
    async drain({ count, keys = queue.keys, writes = false }) {
      await reset();
      for (let at = 0; at < count; at += 1000) {
        const numbers = Array.from({ length: Math.min(1000, count - at) }, (_, index) => at + index);
        await queue.fill(numbers.map((n) => ({ n, key: keys ? `key-${n % keys}` : undefined })));
      }
      await pool.query('VACUUM ANALYZE');
      const rate = await timeDrain(count, keys);
      const { rows } = await pool.query('SELECT count(*)::integer AS written FROM effects');
      if (rows[0].written !== (writes ? count : 0)) throw new Error(`${rows[0].written} rows for ${count} deliveries`);
      return rate;
    },

    /** Drains rows that another process wrote, so that the peak of memory is the drain's own. */
    drainStored: async ({ count }) => ({
      rate: await timeDrain(count, 0),
      megabytes: process.resourceUsage().maxRSS / 1024,
    }),

    publish: () => rateOf((n) => queue.sendWithOrder(n), { concurrency: 16, ms: 400 }),

    /** From the call that stores and commits one event to the start of its listener. */
    async latency() {
      await reset();
      let heard;
      const stop = await queue.consume(() => heard(performance.now()));
      await pause(100);
      const times = [];
      const stopCounting = await countTrips();
      for (let n = 0; n < 15; n++) {
        const hearing = new Promise<number>((resolve) => (heard = resolve));
        const start = performance.now();
        await queue.send(n);
        times.push((await hearing) - start);
        await pause(25);
      }
      await stopCounting(times.length);
      await stop();
      return quantile(times, 0.5);
    },

    close: async () => void (await Promise.all([queue.close?.(), pool.end()])),
  };
}
