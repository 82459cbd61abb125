import { join } from 'node:path';
import { environmentOfNode, root, scratchFolder, sh } from './shell';

const coreSuites = ['resilience', 'core', 'sql', 'typeorm', 'outbox', 'workflow'].map((name) => `packages/${name}/`);

describe.each([22, 24])('a fresh clone on Node %i', (major) => {
  const folder = scratchFolder();
  let clone, env;

  beforeAll(async () => {
    await sh(`git clone --quiet '${root}' clone`, folder.path);
    clone = join(folder.path, 'clone');
    // The SQLite driver is compiled for this Node, and quickly.
    env = { ...(await environmentOfNode(major, folder.path)), CFLAGS: '-O0', CXXFLAGS: '-O0' };
  });

  it('takes the tour with npm start, as on a machine with no PostgreSQL', async () => {
    expect(await sh('npm start', clone, { ...env, POSTGRES_FROM_NPM: '1' })).toContain('unpaid → paid → shipped');
  });

  it('passes the core suites with npm test', async () => {
    expect(await sh(`npm test -- ${coreSuites.join(' ')}`, clone, env)).toMatch(/\n[1-9]\d* passed, 0 failed\n$/);
  });
});
