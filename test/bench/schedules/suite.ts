import { join } from 'node:path';
import { createDatabase } from '../../support/databases';
import { interleave, report, withContenders } from '../harness';

const SERVERS = { postgres: 'PostgreSQL', mysql: 'MariaDB' };
const file = join(__dirname, 'instance.ts');

/** Runs `body` with one instance for each number of schedules, each on a database of its own. */
async function withSchedules(dialect, counts, body) {
  const databases = [];
  try {
    const definitions = {};
    for (const [name, count] of Object.entries(counts)) {
      databases.push(await createDatabase(dialect));
      definitions[name] = { file, settings: { typeOrm: databases.at(-1).typeOrm, count }, execArgv: ['--expose-gc'] };
    }
    await withContenders(definitions, body);
  } finally {
    for (const database of databases) await database.drop();
  }
}

function idle(title, dialect) {
  return withSchedules(dialect, { oncommit: 100_000, '10,000 schedules': 10_000 }, async (instances) => {
    const measure = async (what, scenario, unit, rounds) => {
      const samples = await interleave(instances, scenario, {}, { rounds, warmUp: 1 });
      report(`${title}: ${what}`, samples, { unit, target: 'about 1x' });
    };
    await measure('statements in an idle round', 'idleStatements', 'statements', 3);
    await measure('an idle round', 'idleRound', 'ms', 20);
    await measure('heap', 'heap', 'MB', 3);
  });
}

function together(title, dialect) {
  return withSchedules(dialect, { oncommit: 2000 }, async (instances) => {
    report(title, await interleave(instances, 'tickAll', {}, { rounds: 2, warmUp: 1 }), { unit: 'ticks/s' });
  });
}

export default async function (wanted) {
  for (const [name, run] of Object.entries({ '100,000 schedules': idle, '2,000 schedules due together': together })) {
    for (const [dialect, server] of Object.entries(SERVERS)) {
      if (wanted(`${name}, on ${server}`)) await run(`${name}, on ${server}`, dialect);
    }
  }
}
