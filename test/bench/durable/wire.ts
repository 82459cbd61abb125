import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** PostgreSQL's ReadyForQuery with no transaction open. It follows each commit, a lone statement's too. */
const IDLE = 'Z\0\0\0\x05I';

/** A loopback proxy to PostgreSQL that counts round trips and commits. `stop` it after its clients. */
export async function startWireCounter(url) {
  const target = new URL(url);
  const counts = { roundTrips: 0, commits: 0 };
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: target.hostname, port: Number(target.port), noDelay: true });
    let isAnswered = true;
    client.on('data', () => {
      if (isAnswered) counts.roundTrips++;
      isAnswered = false;
    });
    upstream.on('data', (bytes) => {
      isAnswered = true;
      counts.commits += bytes.toString('latin1').split(IDLE).length - 1;
    });
    client.on('error', () => upstream.destroy()).pipe(upstream);
    upstream.on('error', () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxied = new URL(url);
  proxied.host = `127.0.0.1:${(server.address() as any).port}`;
  return { url: proxied.href, counts, stop: () => server.close() };
}
