import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, scratchFolder, start } from '@test/consumers/shell';

describe('the end of a test run', () => {
  const folder = scratchFolder();

  async function run(files, env) {
    for (const [name, code] of Object.entries<string>(files)) writeFileSync(join(folder.path, name), code);
    const paths = Object.keys(files).map((name) => join(folder.path, name));
    const { code, output } = await start(
      `npm run --silent jest -- -i --roots ${folder.path} -- ${paths.join(' ')}`,
      root,
      { TEST_BUILD_IS_FRESH: '', ...env },
    ).result;
    return [code, output];
  }

  const needy = `
    const { describeWith } = require('@test/support/servers');
    it('passes', () => expect(1).toBe(1));
    describeWith('no-such-program', 'a needy suite', () => it('is not counted', () => expect(1).toBe(1)));`;

  it('names the suites that were skipped, then counts the tests that ran', async () => {
    expect(await run({ 'needy.spec.ts': needy }, { CI: '' })).toEqual([
      0,
      expect.stringMatching(/needy\.spec\.ts: a needy suite \(needs no-such-program\)\n\n1 passed, 0 failed\n$/),
    ]);
  }, 90_000);

  it('counts a missing program under CI=true, and a file that cannot load, as failures', async () => {
    const files = { 'needy.spec.ts': needy, 'broken.spec.ts': `require('./nothing');` };
    expect(await run(files, { CI: 'true' })).toEqual([1, expect.stringMatching(/\n1 passed, 2 failed\n$/)]);
  }, 90_000);

  it('fails a file that leaks a connection or a timer', async () => {
    const leaky = `it('passes', () => {
      const server = require('node:net').createServer().listen(0, '127.0.0.1');
      require('node:timers').setTimeout(() => server.close(), 6000);
    });`;
    expect(await run({ 'leaky.spec.ts': leaky }, { CI: '' })).toEqual([
      1,
      expect.stringMatching(/leaked 1 Timeout and 1 TCPServerWrap[^]*\n1 passed, 1 failed\n$/),
    ]);
  }, 90_000);
});
