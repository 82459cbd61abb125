// With BENCH_DELAY=<ms> or BENCH_TRIPS=1, each contender reaches its database through a proxy in the driver's process.
import { startCountingProxy } from '../support/counting-proxy';

export const delay = Number(process.env.BENCH_DELAY || 0);
if (!(delay >= 0)) throw new Error(`BENCH_DELAY is a number of milliseconds, not '${process.env.BENCH_DELAY}'.`);

export const isProxied = delay > 0 || Boolean(process.env.BENCH_TRIPS);

const DATABASE_URL = /"(?:postgres(?:ql)?|mysql):\/\/[^"]*"/g;

/** A contender's settings as JSON, with a proxy's address in place of each database's. */
export async function routeSettings(settings) {
  const json = JSON.stringify(settings);
  const proxies = new Map();
  for (const quoted of new Set(isProxied ? json.match(DATABASE_URL) : [])) {
    proxies.set(quoted, await startCountingProxy(JSON.parse(quoted), { delay }));
  }
  const all = [...proxies.values()];
  return {
    json: isProxied ? json.replace(DATABASE_URL, (quoted) => JSON.stringify(proxies.get(quoted).url)) : json,
    roundTrips: () => all.reduce((sum, proxy) => sum + proxy.counts.roundTrips, 0),
    close: () => Promise.all(all.map((proxy) => proxy.close())),
  };
}
