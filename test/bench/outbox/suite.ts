import { join } from 'node:path';
import { createDatabase } from '../../support/databases';
import { interleave, orAgainstCommit, report, withContenders } from '../harness';

const COUNT = 20_000;
const contender =
  (file) =>
  (settings = {}) => ({ file: join(__dirname, `${file}.ts`), settings });
const [oncommit, graphile, boss] = ['oncommit', 'graphile-worker', 'pg-boss'].map(contender);
const [busyKeys, counted] = ['busy-keys', 'trips'].map(contender);

const BATCHED = { completeJobBatchDelay: 0, failJobBatchDelay: 0 };

/** Gives each contender a database of its own. */
export async function withDatabases(definitions, body, dialect: 'postgres' | 'mysql' = 'postgres') {
  const databases = [];
  try {
    for (const definition of Object.values<any>(definitions)) {
      databases.push(await createDatabase(dialect));
      const { url, typeOrm } = databases.at(-1);
      Object.assign(definition.settings, { url, typeOrm });
    }
    return await withContenders(definitions, (contenders) => body(contenders, databases));
  } finally {
    for (const database of databases) await database.drop();
  }
}

const cases = {
  'Drain 20,000, no-op listener': {
    target: '2x graphile-worker',
    scenario: ['drain', { count: COUNT }, { rounds: 3, warmUp: 2 }],
    contenders: {
      oncommit: oncommit(),
      'graphile-worker': graphile({ concurrency: 24, worker: { localQueue: { size: 500 }, ...BATCHED } }),
      'pg-boss': boss({ work: { batchSize: 1000, localConcurrency: 2 } }),
    },
  },
  'Drain 20,000 over 1,000 ordered keys': {
    target: '2.5x the faster peer',
    scenario: ['drain', { count: COUNT, keys: 1000 }, { rounds: 2, warmUp: 1 }],
    contenders: {
      oncommit: oncommit(),
      'graphile-worker': graphile({ concurrency: 24, worker: { localQueue: { size: 500 }, ...BATCHED } }),
      'pg-boss': boss({ queue: { policy: 'key_strict_fifo' }, work: { batchSize: 1000 } }),
    },
  },
  'Drain 20,000 of one hot key': {
    target: '0.5x our rate over 1,000 keys',
    scenario: ['drain', { count: COUNT }, { rounds: 3, warmUp: 2 }],
    contenders: { oncommit: oncommit({ keys: 1 }), '1,000 keys': oncommit({ keys: 1000 }) },
  },
  'INSERT atomic with the ack, in groups of 100': {
    target: '1.1x pg-boss',
    scenario: ['drain', { count: COUNT / 2, writes: true }, { rounds: 3, warmUp: 1 }],
    contenders: {
      oncommit: oncommit({ writes: true, listener: { groupCommit: 100, concurrency: 4 } }),
      'pg-boss': boss({ work: { batchSize: 100, localConcurrency: 4, transactional: true } }),
    },
  },
  'Publish inside a business transaction, 16 producers': {
    target: '2x the faster peer',
    scenario: ['publish', {}, { rounds: 7, warmUp: 5 }],
    contenders: {
      oncommit: oncommit({ poolSize: 17 }),
      'oncommit, with a key': oncommit({ poolSize: 17, keys: 1000 }),
      'graphile-worker': graphile({ poolSize: 16 }),
      'pg-boss': boss({ poolSize: 16 }),
    },
  },
  'Commit to listener, idle, p50': {
    target: 'at most 1x the faster peer',
    unit: 'ms',
    scenario: ['latency', {}, { rounds: 4, warmUp: 1 }],
    contenders: {
      oncommit: oncommit(),
      'oncommit, from another instance': oncommit({ apart: true }),
      'graphile-worker': graphile({ concurrency: 1, worker: {} }),
      'pg-boss': boss({ queue: { notify: true } }),
    },
  },
};

const BACKLOG = 'A backlog of 1,000,000';

/** Each size is drained by a new process, after the same warm-up. */
async function drainBacklog(count, rounds) {
  return withDatabases({ oncommit: oncommit() }, async ([relay], [database]) => {
    const results = [];
    for (const size of [COUNT, ...Array(rounds).fill(count)]) {
      await database.query('TRUNCATE oncommit_deliveries');
      await database.query(
        `INSERT INTO oncommit_deliveries (published_at, due_at, place, state, priority, listener, event_id, name, payload)
         SELECT n, n, 0, 0, 0, 'bench', gen_random_uuid(), 'job', '{"n":' || n || '}' FROM generate_series(1, ${size}) n`,
      );
      await database.query('VACUUM ANALYZE');
      results.push(await relay.call('drainStored', { count: size }));
    }
    return results.slice(1).sort((a, b) => a.rate - b.rate)[Math.floor(rounds / 2)];
  });
}

async function quietKey(title, dialect) {
  const measure = (running) => interleave(running, 'quietKey', { backlog: 50_000 }, { rounds: 3, warmUp: 0 });
  report(title, await withDatabases({ oncommit: busyKeys() }, measure, dialect), { unit: 'ms', target: 'under 1,000' });
}

/** Half of the keys are held by a dead delivery, and half by one that is backing off. */
function blockedKeys(title, dialect) {
  const contenders = { oncommit: busyKeys({ blockedKeys: 100_000 }), '1,000 keys': busyKeys({ blockedKeys: 1000 }) };
  const options = { unit: 'ms', target: 'about 1x' };
  const measure = async (running) => {
    const rounds = { rounds: 10, warmUp: 2 };
    report(`${title}: an idle round`, await interleave(running, 'idleRound', {}, rounds), options);
    report(`${title}: a delivery`, await interleave(running, 'delivery', { count: 20 }, rounds), options);
  };
  return withDatabases(contenders, measure, dialect);
}

const TRIPS = {
  'a publish and its delivery to an idle listener': { count: 1, postgres: 5, mysql: 9 },
  'the same with a key': { count: 1, keys: 1, postgres: 6, mysql: 11 },
  'each writing delivery of a backlog': { count: 2000, postgres: 2.2 },
  'the same over 1,000 keys': { count: 2000, keys: 1000, postgres: 2.2 },
  'the same for one hot key': { count: 2000, keys: 1, postgres: 2.2 },
};

function roundTrips(title, dialect) {
  const measure = async (running) => {
    for (const [work, { count, keys, [dialect]: most }] of Object.entries<any>(TRIPS)) {
      const rounds = count === 1 ? { rounds: 7, warmUp: 3 } : { rounds: 1, warmUp: 1 };
      const samples = await interleave(running, 'trips', { count, keys }, rounds);
      report(`${title}: ${work}`, samples, { unit: 'trips', target: most ? `at most ${most}` : '' });
    }
  };
  return withDatabases(orAgainstCommit({ oncommit: counted() }), measure, dialect);
}

const SERVERS = { postgres: 'PostgreSQL', mysql: 'MariaDB' };
const serverCases = {
  'Round trips': roundTrips,
  'A quiet key behind 50,000 of a noisy one': quietKey,
  'Beside 100,000 blocked keys': blockedKeys,
};

export default async function (wanted) {
  for (const [title, { contenders, scenario, ...options }] of Object.entries(cases)) {
    if (!wanted(title)) continue;
    report(
      title,
      await withDatabases(orAgainstCommit(contenders), (running) => interleave(running, ...scenario)),
      options,
    );
  }
  for (const [name, run] of Object.entries(serverCases)) {
    for (const [dialect, server] of Object.entries(SERVERS)) {
      if (wanted(`${name}, on ${server}`)) await run(`${name}, on ${server}`, dialect);
    }
  }
  if (!wanted(BACKLOG)) return;
  const [small, large] = [await drainBacklog(COUNT, 3), await drainBacklog(1_000_000, 1)];
  const compare = (field) => ({ oncommit: [large[field]], 'a backlog of 20,000': [small[field]] });
  report(`${BACKLOG}: rate`, compare('rate'), { target: 'at least 0.8x' });
  report(`${BACKLOG}: peak memory`, compare('megabytes'), { unit: 'MB', target: 'at most 1.5x' });
}
