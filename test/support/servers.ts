import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import sqliteAddon from './sqlite-addon.cjs';
import urls from './server-urls.cjs';

export const serverUrls = urls;

/** Whether the server of the `mysql` dialect is MySQL itself, and not MariaDB. */
export const isMysqlItself = process.env.TEST_MYSQL_FLAVOUR === 'mysql';

/** The full path of a program, or undefined where it is not installed. */
export function findProgram(name) {
  const directories = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return directories.map((directory) => join(directory, name)).find((path) => existsSync(path));
}

function isAvailable(need) {
  if (need === 'memory') return true;
  if (need === 'sqlite') return existsSync(sqliteAddon);
  if (need in urls) return (process.env.TEST_REACHABLE_SERVERS ?? '').split(',').includes(need);
  return findProgram(need) !== undefined;
}

/**
 * A suite that needs servers (`postgres`, `mysql`, `redis`, `rabbitmq`, `nats`) or programs (`pgbouncer`).
 * Without them it is skipped under its own name; with CI=true it fails.
 */
export function describeWith(needs, name, body) {
  const { onlyDialect = needs, exceptDialect } = globalThis as any;
  if (needs !== onlyDialect || needs === exceptDialect) return;
  const missing = [needs].flat().filter((need) => !isAvailable(need));
  if (missing.length === 0) return describe(name, body);
  const test = process.env.CI === 'true' ? it : it.skip;
  test(`${name} (needs ${missing.join(', ')})`, () => {
    throw new Error(`Not available: ${missing.join(', ')}`);
  });
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as any;
  await once(server.close(), 'close');
  return port;
}
