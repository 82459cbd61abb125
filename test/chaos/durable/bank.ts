import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/**
 * A flaky bank on loopback. It refuses some calls, and carries out others but loses the answer. A key is charged once
 * however often it comes, and a refund voids its charge's key, so a frozen worker's late charge takes nothing.
 */
export async function startBank(random) {
  const calls = [];
  const charged = new Map();
  const voided = new Set();
  const operations = {
    charge({ run, key, declined }) {
      if (declined) return 402;
      charged.set(key, run);
      return 200;
    },
    refund({ chargeKey }) {
      voided.add(chargeKey);
      return 200;
    },
    receipt: () => 200,
  };
  const server = createServer(async (request, response) => {
    const call: any = await json(request).catch(() => undefined);
    if (!call) return;
    calls.push(call);
    const luck = random();
    const status = luck < 0.05 ? 503 : operations[call.operation](call);
    if (luck > 0.95) response.destroy();
    else response.writeHead(status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as any).port}`,
    calls,
    /** The keys under which a run's money is taken and not given back. */
    chargesOf: (id) => [...charged].filter(([key, run]) => run === id && !voided.has(key)).map(([key]) => key),
    close: () => (server.closeAllConnections(), new Promise((resolve) => server.close(resolve))),
  };
}
