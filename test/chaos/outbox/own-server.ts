import { execFile, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram, freePort } from '../../support/servers';
import { until } from '../../support/waiting';

const PATIENT = { timeout: 120_000, interval: 100 };

/** The programs that a server of each dialect needs on this machine. */
export const PROGRAMS = { postgres: [], mysql: ['mariadbd', 'mariadb-install-db'] };

/**
 * An empty database on a server that no one else uses, in the shape of `createDatabase`. `crash` kills the server and
 * resolves once it has recovered from its log. Each query has a connection of its own, so a crash breaks none.
 */
export function createCrashableDatabase(dialect) {
  return { postgres, mysql }[dialect]();
}

async function postgres() {
  const host = fork(join(__dirname, 'postgres-host.mjs'), { execArgv: [] });
  const exited = once(host, 'exit');
  const [url] = await Promise.race([once(host, 'message'), exited]);
  if (typeof url !== 'string') throw new Error('PostgreSQL did not start.');
  const connect = async () => {
    const client = new (require('pg').Client)(url);
    client.on('error', () => {});
    await client.connect();
    return client;
  };
  const query = async (sql) => {
    const client = await connect();
    return (await client.query(sql).finally(() => client.end())).rows;
  };
  return {
    dialect: 'postgres',
    url,
    query,
    // When one of its processes is killed, PostgreSQL ends all the others and starts again as after a power cut.
    async crash() {
      const [victim, witness] = [await connect(), await connect()];
      const ended = new Promise((resolve) => witness.once('end', resolve));
      process.kill(victim.processID, 'SIGKILL');
      await ended;
      await until(() => query('SELECT 1'), PATIENT);
    },
    async drop() {
      host.disconnect();
      await exited;
    },
  };
}

async function mysql() {
  const [server, installer] = PROGRAMS.mysql.map((name) => findProgram(name) ?? missing(name));
  const directory = mkdtempSync(join(tmpdir(), 'oncommit-mariadb-'));
  const port = await freePort();
  const options = ['--no-defaults', `--user=${userInfo().username}`, `--datadir=${directory}/data`];
  options.push('--innodb-log-file-size=16M', '--innodb-buffer-pool-size=32M');
  const network = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${directory}/socket`];
  const url = `mysql://root@127.0.0.1:${port}/chaos`;
  const query = async (sql, at = url) => {
    const client = await require('mysql2/promise').createConnection(at);
    return (await client.query(sql).finally(() => client.end()))[0];
  };

  let child;
  const start = async () => {
    child = spawn(server, [...options, ...network], { stdio: 'ignore' });
    await until(() => query('CREATE DATABASE IF NOT EXISTS chaos', url.replace(/chaos$/, '')), PATIENT);
  };
  const kill = async () => child?.kill('SIGKILL') && once(child, 'exit');
  const drop = async () => {
    await kill();
    rmSync(directory, { recursive: true, force: true });
  };
  try {
    await promisify(execFile)(installer, [...options, '--auth-root-authentication-method=normal', '--skip-test-db']);
    await start();
  } catch (error) {
    await drop();
    throw error;
  }
  return { dialect: 'mysql', url, query, crash: () => kill().then(start), drop };
}

function missing(program): never {
  throw new Error(`Crashing a database needs ${program} on the PATH. Install it, or pass --no-crash.`);
}
