// `node scripts/setup.mjs [script] [arguments]` installs and builds everything, then runs the Node script with a
// PostgreSQL at hand. The tests, the benchmarks and the chaos runs start here.
import { buildIfStale } from './build-if-stale.mjs';
import { installPackages, installSqliteAddon, installTestTools } from './install.mjs';
import { run } from './run.mjs';
import { provideTestDatabase } from './test-database.mjs';

// The tests' SQLite driver may have to be compiled, which leaves a core free for the build.
await Promise.all([installTestTools().then(installSqliteAddon), installPackages().then(() => buildIfStale())]);

const script = process.argv.slice(2);
if (script.length > 0) {
  process.env.TEST_BUILD_IS_FRESH = 'true';
  await provideTestDatabase();
  process.exitCode = await run(process.execPath, script);
}
