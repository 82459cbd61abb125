import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A proxy on loopback. `of` counts how often the server answered a client's turn while `work` ran. */
export async function countRoundTrips(url) {
  const target = new URL(url);
  let trips = 0;
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: target.hostname, port: Number(target.port), noDelay: true });
    let asked = false;
    client.on('data', () => (asked = true));
    upstream.on('data', () => {
      if (asked) trips++;
      asked = false;
    });
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ])
      from.on('error', () => to.destroy()).pipe(to);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: Object.assign(new URL(url), { hostname: '127.0.0.1', port: (server.address() as any).port }).href,
    async of(work) {
      const before = trips;
      await work();
      return trips - before;
    },
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}
