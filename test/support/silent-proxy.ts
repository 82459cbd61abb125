import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * A loopback proxy whose connections can go silent: they pass nothing more, and neither end is told. The server keeps
 * the session, with its locks, unless `serverGone` is set, as after a fail-over. With `hidesCloses`, a connection that
 * the server closes goes silent after its last words.
 */
export async function startSilentProxy(url, { hidesCloses = false } = {}) {
  const target = new URL(url);
  const links = new Set<any>();
  let trap;

  const silence = (link, { serverGone = false } = {}) => {
    link.silent = true;
    proxy.silenced++;
    if (serverGone) link.upstream.destroy();
  };
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (client) => {
    const upstream = connect({ host: target.hostname, port: Number(target.port), noDelay: true });
    const link = { client, upstream, silent: false };
    links.add(link);
    const end = () => {
      if (link.silent) return;
      links.delete(link);
      client.end();
      upstream.end();
    };
    if (hidesCloses) for (const event of ['error', 'end']) upstream.once(event, () => (link.silent = true));
    for (const socket of [client, upstream]) socket.on('error', end).on('end', end).on('close', end);
    upstream.on('data', (bytes) => link.silent || client.write(bytes));
    client.on('data', (bytes) => {
      if (link.silent) return;
      const text = bytes.toString('latin1');
      if (trap?.after?.test(text)) trap.link = link;
      const sprung = trap?.pattern.test(text) && (!trap.after || trap.link === link) ? trap : undefined;
      if (!sprung || sprung.deliver) upstream.write(bytes);
      if (!sprung) return;
      if (!sprung.always) trap = undefined;
      silence(link, sprung);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const proxied = new URL(url);
  proxied.host = `127.0.0.1:${(server.address() as any).port}`;
  const proxy = {
    url: proxied.href,
    /** How many connections have gone silent. */
    silenced: 0,
    /**
     * Silences the next connection that sends a match, or with `always` each. With `deliver` the server gets it. With
     * `after`, only the connection that has last sent a match of that counts.
     */
    silenceOn: (pattern, options = {}) => void (trap = { pattern, ...options }),
    disarm: () => void (trap = undefined),
    /** Silences the open connections that `chosen` picks. New ones work. */
    silence(options = {}, chosen = () => true) {
      for (const link of links) if (!link.silent && chosen()) silence(link, options);
    },
    /** Drops every connection, and tells both ends. */
    cut() {
      for (const { client, upstream } of links) for (const socket of [client, upstream]) socket.destroy();
      links.clear();
    },
    close: () => (proxy.cut(), new Promise((resolve) => server.close(resolve))),
  };
  return proxy;
}
