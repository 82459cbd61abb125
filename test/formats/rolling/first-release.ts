import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const FIRST_RELEASE = '45ec79a';
const root = join(__dirname, '..', '..', '..');
const cache = join(root, '.cache');
const built = join(cache, `release-${FIRST_RELEASE}`);
const run = promisify(execFile);

/** Builds the first release from git history with its own script, once. Its peers are this checkout's. */
async function build() {
  if (existsSync(built)) return;
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'building-'));
  try {
    const archive = join(folder, 'source.tar');
    const paths = ['packages', 'scripts', 'package.json', 'tsconfig.json', 'tsconfig.base.json', 'LICENSE'];
    await run('git', ['archive', '--output', archive, FIRST_RELEASE, ...paths], { cwd: root }).catch((cause) => {
      throw new Error(`The first release is built from commit ${FIRST_RELEASE}. Run \`git fetch --unshallow\`.`, {
        cause,
      });
    });
    await run('tar', ['-xf', archive], { cwd: folder });
    const scope = join(folder, 'node_modules', '@oncommit');
    mkdirSync(scope, { recursive: true });
    for (const name of readdirSync(join(folder, 'packages'))) symlinkSync(`../../packages/${name}`, join(scope, name));
    await run(process.execPath, ['scripts/build.mjs', 'workflow', 'typeorm'], { cwd: folder });
    if (!existsSync(built)) renameSync(folder, built);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A process that runs the first release. `open` starts an application in it, with the methods of `shop.cjs`. */
export async function startFirstRelease() {
  await build();
  const env = { ...process.env, NODE_PATH: join(root, 'test', 'node_modules') };
  const child = fork(join(__dirname, 'remote.cjs'), [built], { env, execArgv: [], serialization: 'advanced' });
  const exited = once(child, 'exit');
  const waiting = new Map();
  let calls = 0;
  child.on('message', ({ id, result, error }: any) => {
    if (error) waiting.get(id).reject(Object.assign(new Error(error.message), error));
    else waiting.get(id).resolve(result);
  });
  child.on('exit', () => waiting.forEach(({ reject }) => reject(new Error('The first release has exited.'))));
  const call = (app, method, args) =>
    new Promise<any>((resolve, reject) => {
      waiting.set(++calls, { resolve, reject });
      child.send({ id: calls, app, method, args });
    });

  return {
    async open(...args) {
      const { app, methods } = await call(undefined, 'open', args);
      return Object.fromEntries(methods.map((name) => [name, (...values) => call(app, name, values)]));
    },
    async stop() {
      child.kill();
      await exited;
    },
  };
}
