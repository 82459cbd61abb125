import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { buildCommit, FIRST_RELEASE } from '../../support/releases';

const root = join(__dirname, '..', '..', '..');

/** A process that runs the first release. `open` starts an application in it, with the methods of `shop.cjs`. */
export async function startFirstRelease() {
  const built = await buildCommit(FIRST_RELEASE, ['workflow', 'typeorm']);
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
