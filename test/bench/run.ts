// `npm run bench -- [suite] [text]`: runs every suite, or one, or only its cases whose title contains the text.
// A suite is a folder here whose `suite.ts` exports a function that takes `wanted(title)`.
// BENCH_TRIPS=1 also counts round trips to the database. BENCH_DELAY=1 does too, and adds 1 ms to each.
import { existsSync, readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { delay, isProxied } from './network';

const [only, text = ''] = process.argv.slice(2);
const suites = readdirSync(__dirname).filter((name) => existsSync(join(__dirname, name, 'suite.ts')));

async function main() {
  if (only && !suites.includes(only)) throw new Error(`Unknown suite '${only}'. There are: ${suites.join(', ')}.`);
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
  if (isProxied) console.log(`Databases are behind a proxy that adds ${delay} ms to each round trip`);
  for (const suite of only ? [only] : suites) {
    console.log(`\n=== ${suite} ===`);
    await require(join(__dirname, suite, 'suite.ts')).default((title) => title.includes(text));
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
