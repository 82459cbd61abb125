// `npm run test:quick -- [jest's arguments]` runs tests with no server, no build and no SQLite addon. Suites that need
// a server are skipped. With no arguments it runs the packages that know no database.
import { installPackages, installTestTools } from './install.mjs';
import { run } from './run.mjs';

await Promise.all([installTestTools(), installPackages()]);

const chosen = process.argv.length > 2 ? process.argv.slice(2) : ['packages/resilience', 'packages/core'];
process.env.TEST_WITHOUT_SERVERS = 'true';
process.exitCode = await run(process.execPath, [
  'test/node_modules/jest/bin/jest.js',
  '--config',
  'test/jest.config.cjs',
  ...chosen,
]);
