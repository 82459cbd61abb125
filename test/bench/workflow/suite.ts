import { join } from 'node:path';
import { createDatabase } from '../../support/databases';
import { interleave, orAgainstCommit, report, withContenders } from '../harness';
import { delay } from '../network';
import { withDatabases } from '../outbox/suite';

const BY_HAND = { oncommit: ['oncommit'], 'TypeORM by hand': ['by-hand'] };
const PREPARED = 'oncommit with prepare';
const AUTO_STEPS = 'Three auto steps, one INSERT each';
const CASES = [
  {
    title: 'send on PostgreSQL',
    dialect: 'postgres',
    target: delay ? '1.6x' : '1.15x',
    contenders: { ...BY_HAND, [PREPARED]: ['oncommit', { prepare: true }] },
  },
  { title: 'send on MariaDB', dialect: 'mysql', target: '0.9x', contenders: BY_HAND },
  {
    title: 'send beside 1,000,000 history rows',
    dialect: 'postgres',
    target: '0.83x',
    contenders: { oncommit: ['oncommit', { history: 1_000_000 }], 'with none': ['oncommit'] },
  },
  {
    title: 'send that starts a timer, beside 100,000 waiting timers',
    dialect: 'postgres',
    target: '0.83x',
    contenders: {
      oncommit: ['oncommit', { timed: true, timers: 100_000 }],
      'with none': ['oncommit', { timed: true }],
    },
  },
];

/** Prints the ratios once for each way in which we ran. */
function reportBoth(title, { oncommit, [PREPARED]: prepared, ...peers }: any, target) {
  report(title, { oncommit, ...peers }, { target });
  if (prepared) report(`${title}, with prepare`, { oncommit: prepared, ...peers }, { target });
}

/** DBOS runs three transaction steps, with the settings that it has in the suite of durable functions. */
function autoSteps() {
  const ours = (settings) => ({ file: join(__dirname, 'auto-steps.ts'), settings });
  const DBOS = { file: join(__dirname, '..', 'durable', 'dbos.ts'), settings: { concurrency: 500, polling: 50 } };
  const definitions = orAgainstCommit({ oncommit: ours({}), [PREPARED]: ours({ prepare: true }), DBOS });
  return withDatabases(definitions, async (contenders) => {
    const samples = await interleave(contenders, 'drain', { runs: 800, writes: true }, { rounds: 3, warmUp: 1 });
    reportBoth(AUTO_STEPS, samples, '1.5x DBOS');
  });
}

export default async function (wanted) {
  if (wanted(AUTO_STEPS)) await autoSteps();
  for (const { title, dialect, target, contenders } of CASES.filter((each) => wanted(each.title))) {
    const databases = [];
    const definitions = {};
    try {
      for (const [name, [file, settings]] of Object.entries<any>(contenders)) {
        definitions[name] = { file: join(__dirname, `${file}.ts`), settings: { ...settings } };
      }
      const chosen = orAgainstCommit(definitions);
      for (const { settings } of Object.values<any>(chosen)) {
        databases.push(await createDatabase(dialect));
        settings.typeOrm = databases.at(-1).typeOrm;
      }
      await withContenders(chosen, async (running) => {
        // A step runs through much code, which takes the compiler some thousand calls to optimise.
        for (const contender of running) await contender.call('step', { concurrency: 8, ms: 8000 });
        for (const concurrency of [1, 8]) {
          const samples = await interleave(running, 'step', { concurrency }, { rounds: 30, warmUp: 2 });
          reportBoth(`${title}, ${concurrency} at a time`, samples, target);
        }
      });
    } finally {
      for (const database of databases) await database.drop();
    }
  }
}
