import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** PostgreSQL's ReadyForQuery with no transaction open. It follows each commit, a lone statement's too. */
const IDLE = 'Z\0\0\0\x05I';
const NEVER_SIGNALLED = new Int32Array(new SharedArrayBuffer(4));

/** Gives a function that runs each action `delay` ms later, in order. */
function delayBy(delay) {
  const queue = [];
  const runDue = () => {
    while (queue.length > 0 && queue[0].due <= performance.now()) queue.shift().action();
    if (queue.length === 0) return;
    // A timer counts whole milliseconds, so one of 1 ms takes anything up to 2. Short sleeps are exact to a tenth.
    Atomics.wait(NEVER_SIGNALLED, 0, 0, Math.min(0.1, queue[0].due - performance.now()));
    setImmediate(runDue);
  };
  return (action) => {
    if (queue.push({ action, due: performance.now() + delay }) === 1) setImmediate(runDue);
  };
}

/**
 * A loopback proxy in front of PostgreSQL or MySQL that counts round trips, and makes each take `delay` ms longer.
 * A round trip is all that a client sends on one connection before the server next answers.
 */
export async function startCountingProxy(url, { delay = 0 } = {}) {
  const target = new URL(url);
  const pass = delay > 0 ? delayBy(delay) : (action) => action();
  const sockets = new Set<any>();
  /** Commits are counted on PostgreSQL only. */
  const counts = { roundTrips: 0, commits: 0 };
  let recorded;

  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: target.hostname, port: Number(target.port), noDelay: true });
    let unanswered;
    client.on('data', (bytes) => {
      if (!unanswered) {
        unanswered = [];
        counts.roundTrips++;
        recorded?.push(unanswered);
      }
      unanswered.push(bytes);
      pass(() => upstream.write(bytes));
    });
    upstream.on('data', (bytes) => {
      unanswered = undefined;
      for (let at = -1; (at = bytes.indexOf(IDLE, at + 1, 'latin1')) >= 0;) counts.commits++;
      client.write(bytes);
    });
    client.on('close', () => pass(() => upstream.end()));
    upstream.on('close', () => client.end());
    for (const socket of [client, upstream]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const proxied = new URL(url);
  proxied.host = `127.0.0.1:${(server.address() as any).port}`;
  return {
    url: proxied.href,
    counts,
    /** What clients sent while `work` ran: one text for each round trip. */
    async tripsOf(work) {
      const trips = (recorded = []);
      try {
        await work();
      } finally {
        recorded = undefined;
      }
      return trips.map((chunks) => Buffer.concat(chunks).toString('latin1'));
    },
    close() {
      for (const socket of sockets) socket.destroy();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
