import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { forkTs } from '../../support/processes';

/**
 * Three instances on one database, and the provider that they call. `routes[path]` gets each call's body and its
 * response, and resolves to the status.
 */
export async function startCluster(settings) {
  const routes: Record<string, (body, response) => unknown> = { hello: () => 200 };
  const provider = createServer(async (request, response) => {
    const body = await json(request).catch(() => undefined);
    response.writeHead(body ? ((await routes[request.url.slice(1)](body, response)) as number) : 400).end();
  }).listen(0, '127.0.0.1');
  await once(provider, 'listening');
  const argument = JSON.stringify({ ...settings, provider: `http://127.0.0.1:${(provider.address() as any).port}` });

  const instances = new Set<any>();
  async function add() {
    const child = forkTs(join(__dirname, 'instance.ts'), [argument]);
    instances.add(child);
    child.on('exit', () => instances.delete(child));
    await once(child, 'message');
  }
  await Promise.all([add(), add(), add()]);
  return {
    routes,
    instances,
    ask: (child, message) => (child.send(message), once(child, 'message')),
    async stop() {
      await Promise.all([...instances].map((child) => child.kill('SIGKILL') && once(child, 'exit')));
      provider.closeAllConnections();
      await once(provider.close(), 'close');
    },
  };
}

/** A provider that refuses a call if it has accepted `max` in the last `per` milliseconds. */
export function rateLimited({ max, per }) {
  const provider = {
    accepted: [] as number[],
    refused: 0,
    call() {
      const now = performance.now();
      if (now - (provider.accepted.at(-max) ?? -Infinity) < per) return (provider.refused++, 429);
      return (provider.accepted.push(now), 200);
    },
  };
  return provider;
}
