import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { watch } from '../e2e/watch';

export const root = join(__dirname, '..', '..');

/** The environment of a user's terminal: nothing in it leads to this checkout's dependencies or npm settings. */
function userEnvironment() {
  const leaks = /^(npm_(?!config_(registry|cache|userconfig)$)|INIT_CWD$|NODE_(PATH|ENV)$|JEST_|DATABASE_URL$)/;
  const variables = Object.entries(process.env).filter(([name]) => !leaks.test(name));
  const path = process.env.PATH.split(delimiter).filter((directory) => !directory.endsWith('.bin'));
  return { ...Object.fromEntries(variables), PATH: path.join(delimiter), npm_config_prefer_offline: 'true' };
}

function bash(script, cwd, env, detached) {
  const stdio: any = ['ignore', 'pipe', 'pipe'];
  return spawn('bash', ['-eo', 'pipefail', '-c', script], {
    cwd,
    env: { ...userEnvironment(), ...env },
    stdio,
    detached,
  });
}

/** Starts a bash script in a process group of its own. `stop` signals all of it, as Ctrl-C does. */
export function start(script, cwd, env = {}) {
  const child = bash(script, cwd, env, true);
  const watched = watch(child);
  const stop = () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGINT');
    return watched.result;
  };
  return { ...watched, stop };
}

/** Resolves to a bash script's output, and rejects with it if the script fails. */
export async function sh(script, cwd, env = {}) {
  const { code, output } = await watch(bash(script, cwd, env, false)).result;
  if (code !== 0) throw new Error(`Exit code ${code} from: ${script}\n${output}`);
  return output;
}

/** Installs a major version of Node in `folder`. Resolves to the variables under which a script runs on it. */
export async function environmentOfNode(major, folder) {
  const name = `node-${process.platform}-${process.arch}`;
  const prefix = join(folder, `node-${major}`);
  mkdirSync(prefix, { recursive: true });
  await sh(`npm install --prefix . ${name}@${major}`, prefix);
  const nodedir = join(prefix, 'node_modules', name);
  const env = { PATH: [join(nodedir, 'bin'), userEnvironment().PATH].join(delimiter), npm_config_nodedir: nodedir };
  expect(await sh('npm exec --call "node --version"', prefix, env)).toContain(`v${major}.`);
  return env;
}

/** An empty folder outside the checkout, removed after the suite. */
export function scratchFolder() {
  const folder = { path: undefined };
  beforeAll(() => void (folder.path = realpathSync(mkdtempSync(join(tmpdir(), 'oncommit-consumer-')))));
  afterAll(() => rmSync(folder.path, { recursive: true }), 120_000);
  return folder;
}
