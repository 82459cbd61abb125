import { join } from 'node:path';
import { createDatabase } from '../../support/databases';
import { interleave, report, withContenders } from '../harness';

const file = join(__dirname, 'contender.ts');

/** Runs `body` with a contender for each way of setting the tenant, each on a database of its own. */
async function compare(ways, settings, body) {
  const databases = [];
  try {
    const definitions = {};
    for (const [name, way] of Object.entries(ways)) {
      const database = await createDatabase('postgres');
      databases.push(database);
      await database.query('CREATE TABLE bench_row (id serial PRIMARY KEY, value int NOT NULL)');
      await database.query('INSERT INTO bench_row (value) SELECT generate_series(1, 1000)');
      definitions[name] = { file, settings: { url: database.url, way, ...settings } };
    }
    await withContenders(definitions, body);
  } finally {
    for (const database of databases) await database.drop();
  }
}

const AND_BY_HAND = { oncommit: 'settings', 'hand-written, with set_config': 'hand' };

export default async function (wanted) {
  if (wanted('Round trips')) {
    await compare(AND_BY_HAND, { proxied: true, poolSize: 2 }, async (contenders) => {
      for (const [scenario, what] of Object.entries({
        transactionTrips: 'a transaction',
        loneTrips: 'a lone statement',
      })) {
        const samples = await interleave(contenders, scenario, {}, { rounds: 5, warmUp: 1 });
        report(`Round trips of ${what}`, samples, { unit: 'trips', target: 'at most 2' });
      }
    });
  }

  const work = { select: 'A transaction of one SELECT', insert: 'A transaction of one INSERT', lone: 'A lone SELECT' };
  const cases = Object.entries(work)
    .flatMap(([scenario, name]) =>
      [1, 16].map((concurrency) => ({ scenario, concurrency, title: `${name}, concurrency ${concurrency}` })),
    )
    .filter(({ title }) => wanted(title));
  if (cases.length > 0) {
    await compare(AND_BY_HAND, { poolSize: 17 }, async (contenders) => {
      for (const { scenario, concurrency, title } of cases) {
        const samples = await interleave(contenders, scenario, { concurrency, ms: 60 }, { rounds: 30, warmUp: 15 });
        report(title, samples, { unit: 'tx/s', target: scenario === 'lone' ? '' : '1.2x hand-written' });
      }
    });
  }

  for (const [name, listener] of Object.entries({ 'one INSERT each': { writes: true }, 'no SQL': { writes: false } })) {
    const title = `A drain over 1,000 tenants, ${name}`;
    if (!wanted(title)) continue;
    await compare(
      { oncommit: 'settings', 'with no tenancy': 'not' },
      { poolSize: 10, listener },
      async (contenders) => {
        const samples = await interleave(
          contenders,
          'drain',
          { count: listener.writes ? 2000 : 20_000 },
          { rounds: 7, warmUp: 2 },
        );
        report(title, samples, { unit: 'deliveries/s', target: '0.8x' });
      },
    );
  }
}
