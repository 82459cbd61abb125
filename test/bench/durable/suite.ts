import { join } from 'node:path';
import { startCountingProxy } from '../../support/counting-proxy';
import { createDatabase } from '../../support/databases';
import { interleave, orAgainstCommit, report, withContenders } from '../harness';
import { withDatabases } from '../outbox/suite';
import { POOL } from './scenarios';

const SLEEPERS = 100_000;

const oncommit = (settings = {}) => ({
  file: join(__dirname, 'oncommit.ts'),
  settings: { concurrency: 200, ...settings },
  execArgv: ['--expose-gc'],
});
const dbos = (settings = {}) => ({
  file: join(__dirname, 'dbos.ts'),
  settings: { concurrency: 500, polling: 50, ...settings },
});

/** As many runs at once as DBOS has, on the whole pool, with prepared statements. */
const tuned = () => oncommit({ concurrency: 500, connections: POOL, prepare: true });

const againstDbos = (writes) => (title) =>
  withDatabases(orAgainstCommit({ oncommit: oncommit(), tuned: tuned(), DBOS: dbos() }), async (contenders) => {
    // Node goes on compiling both libraries for about 3,000 runs.
    const samples = await interleave(contenders, 'drain', { runs: 1000, writes }, { rounds: 4, warmUp: 3 });
    const target = '2.5x DBOS';
    report(title, samples, { target });
    if (samples.DBOS)
      report(`${title}, tuned`, { tuned: samples.tuned, DBOS: samples.DBOS }, { subject: 'tuned', target });
  });

/** A run of 600 steps less one of 100, which leaves out what a run costs by itself. */
async function onTheWire(title) {
  console.log(`\n${title}  (target: 2 round trips, 1 commit)`);
  for (const [name, contender] of Object.entries({ oncommit, DBOS: dbos })) {
    const database = await createDatabase('postgres');
    const wire = await startCountingProxy(database.url);
    // DBOS's polls would count against its steps.
    const settings = { url: database.url, through: wire.url, polling: 1000 };
    try {
      await withContenders({ [name]: contender(settings) }, async ([running]) => {
        const countsOf = async (steps) => {
          Object.assign(wire.counts, { roundTrips: 0, commits: 0 });
          await running.call('drain', { runs: 1, steps, writes: true });
          return { ...wire.counts };
        };
        await countsOf(100);
        const [few, many] = [await countsOf(100), await countsOf(600)];
        const each = (what) => ((many[what] - few[what]) / 500).toFixed(1);
        console.log(`  ${name.padEnd(8)} ${each('roundTrips')} round trips, ${each('commits')} commits`);
      });
    } finally {
      await wire.close();
      await database.drop();
    }
  }
}

const besideSleepers = (title) =>
  withDatabases({ oncommit: oncommit(), 'with none': oncommit() }, async (contenders) => {
    const [crowded, empty] = contenders;
    // The first sleepers pay for compiled code and prepared statements, which the rest do not add to.
    await crowded.call('putToSleep', { count: 2000 });
    const { before, after, asleep } = await crowded.call('putToSleep', { count: SLEEPERS - 2000 });
    if (asleep !== SLEEPERS) throw new Error(`${asleep} runs are asleep`);
    await empty.call('drain', { runs: 3000 });
    const samples = await interleave(contenders, 'drain', { runs: 1000, writes: true }, { rounds: 7, warmUp: 1 });
    report(title, samples, { target: '0.9x, and no memory' });
    const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`;
    console.log(`  The heap was ${megabytes(before)} with 2,000 asleep, and ${megabytes(after)} with all`);
  });

const againstATenth = (size) => ({ oncommit: oncommit({ size }), 'a tenth': oncommit({ size: size / 10 }) });
const GROWTH = { unit: 'µs each', target: 'at most 1.5x' };

const longRun = (title) =>
  withDatabases(againstATenth(1000), async (contenders) => {
    for (const writes of [true, false]) {
      // The short run needs as many steps as the long one to be as well compiled.
      for (let round = 0; round < 9; round++) await contenders[1].call('longRun', { writes });
      const samples = await interleave(contenders, 'longRun', { writes }, { rounds: 4, warmUp: 1 });
      report(`${title}, ${writes ? 'one INSERT each' : 'no-op steps'}`, samples, GROWTH);
    }
  });

const map = (title) =>
  withDatabases(againstATenth(50_000), async (contenders) => {
    for (const contender of contenders) await contender.call('map', { children: 5000 });
    report(title, await interleave(contenders, 'map', {}, { rounds: 2, warmUp: 0 }), GROWTH);
  });

const cases = {
  'Runs of three transaction steps, one INSERT each': againstDbos(true),
  'Runs of three no-op steps': againstDbos(false),
  'A transaction step of one statement, on the wire': onTheWire,
  'Beside 100,000 sleeping runs': besideSleepers,
  'A run of 1,000 steps with a sleep after each tenth': longRun,
  'A map over 50,000': map,
};

export default async function (wanted) {
  for (const [title, measure] of Object.entries(cases)) if (wanted(title)) await measure(title);
}
