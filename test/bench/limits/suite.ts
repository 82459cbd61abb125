import { join } from 'node:path';
import { rateLimited, startCluster } from '../../chaos/limits/cluster';
import { createDatabase } from '../../support/databases';
import { until } from '../../support/waiting';
import { interleave, report } from '../harness';
import { withDatabases } from '../outbox/suite';

const oncommit = (settings = {}) => ({ file: join(__dirname, 'oncommit.ts'), settings, execArgv: ['--expose-gc'] });
const boss = (settings) => ({ file: join(__dirname, 'pg-boss.ts'), settings });

const NEVER = { rate: { max: 1_000_000, per: '1s' }, concurrency: 10_000 };
const BY_GROUP = { ...NEVER, by: 'group' };

const drain = (contenders, count, target, dialect?) => async (title) => {
  const measure = (running) =>
    interleave(running, 'drain', { count }, { rounds: count > 20_000 ? 3 : 5, warmUp: count > 20_000 ? 1 : 2 });
  report(title, await withDatabases(contenders, measure, dialect), { target });
};

const smallGroup = (dialect) => async (title) => {
  const measure = (running) => interleave(running, 'smallGroup', { count: 100_000 }, { rounds: 1, warmUp: 0 });
  const samples = await withDatabases({ oncommit: oncommit({ limit: { by: 'group' } }) }, measure, dialect);
  report(`${title}: the slowest of five`, samples, { unit: 'ms', target: 'under 1,000' });
};

const held = (limit) => async (title) => {
  const contenders = {
    oncommit: oncommit({ limit, backlog: 1_000_000, groups: 10_000 }),
    'a tenth': oncommit({ limit, backlog: 100_000, groups: 1000 }),
  };
  const [large, small] = await withDatabases(contenders, async (running) => {
    await Promise.all(running.map((relay) => relay.call('hold')));
    return Promise.all(running.map((relay) => relay.call('idle', { seconds: 10 })));
  });
  for (const [field, unit] of Object.entries({ statements: '/s', milliseconds: 'ms/s', megabytes: 'MB of heap' })) {
    const samples = { oncommit: [large[field]], 'a tenth': [small[field]] };
    report(`${title}: idle ${field}`, samples, { unit, target: 'about 1x' });
  }
};

/** Each job has one attempt, so a call that the provider refuses leaves a dead delivery. */
async function provider(title) {
  const rate = { max: 10, per: 1000 };
  const database = await createDatabase('postgres');
  const cluster = await startCluster({ typeOrm: database.typeOrm, rate, outbox: {} });
  try {
    const mock = rateLimited(rate);
    cluster.routes.send = mock.call;
    const start = performance.now();
    await cluster.ask([...cluster.instances][0], { jobs: 300 });
    await until(() => mock.accepted.length + mock.refused >= 300, { timeout: 60_000 });
    const seconds = (performance.now() - start) / 1000;
    report(`${title}: ${mock.refused} refused`, { oncommit: [seconds] }, { unit: 's', target: 'none, and under 35' });
  } finally {
    await cluster.stop();
    await database.drop();
  }
}

const cases = {
  'Drain 20,000 under a limit that is never reached': drain(
    { oncommit: oncommit({ limit: NEVER }), 'no limit': oncommit() },
    20_000,
    '0.5x no limit',
  ),
  'Drain 20,000 of 10 groups under a limit that is never reached': drain(
    {
      oncommit: oncommit({ limit: BY_GROUP }),
      'no limit': oncommit(),
      'pg-boss': boss({ work: { batchSize: 1000, localConcurrency: 2, groupConcurrency: 10_000 } }),
    },
    20_000,
    '0.5x no limit, and ahead of pg-boss',
  ),
  'Drain 50,000 of 10,000 groups that take turns': drain(
    {
      oncommit: oncommit({ limit: { by: 'group' }, groups: 10_000 }),
      '10 groups': oncommit({ limit: { by: 'group' } }),
    },
    50_000,
    '0.5x 10 groups',
  ),
  'Drain 50,000 of 10,000 groups with a rate and a concurrency each': drain(
    { oncommit: oncommit({ limit: BY_GROUP, groups: 10_000 }), '10 groups': oncommit({ limit: BY_GROUP }) },
    50_000,
    '0.5x 10 groups',
  ),
  'Drain 10,000 of 10 groups on MariaDB': drain(
    { oncommit: oncommit({ limit: BY_GROUP }), 'no limit': oncommit() },
    10_000,
    '0.5x no limit',
    'mysql',
  ),
  'A small group behind 100,000 of another, on PostgreSQL': smallGroup('postgres'),
  'A small group behind 100,000 of another, on MariaDB': smallGroup('mysql'),
  '1,000,000 held by one rate': held({ rate: { max: 1, per: '1d' } }),
  '1,000,000 held by the rates of 10,000 groups': held({ rate: { max: 1, per: '1d' }, by: 'group' }),
  '300 jobs from three instances to a provider that allows 10 a second': provider,
};

export default async function (wanted) {
  for (const [title, run] of Object.entries(cases)) if (wanted(title)) await run(title);
}
