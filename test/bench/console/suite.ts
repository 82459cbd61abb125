// How long the console takes to answer on a million deliveries, and what being observable costs.
// BENCH_SQLITE_ADDON=<path> measures with another build of better_sqlite3.node than the tests'.
import { join } from 'node:path';
import { createDatabase, dialects } from '../../support/databases';
import { interleave, quantile, report, withContenders } from '../harness';

const QUESTIONS = {
  'overview, counted afresh': 'overview',
  'newest deliveries': 'deliveries',
  'dead ones': 'deliveries?status=dead',
  'those of a listener': 'deliveries?listener=listener-3&status=pending',
  'a status that none has': 'deliveries?status=cancelled',
  'an old key': 'deliveries?key=17',
  'an old event id': 'deliveries?eventId=event-17',
  'a listener that has none': 'deliveries?listener=absent',
  'one delivery, diagnosed': 'delivery?id=NEWEST',
};

const OF_TENANTS = {
  'overview of all tenants': 'overview',
  'overview of one tenant': 'overview?tenant=tenant-3',
  "a tenant's deliveries": 'deliveries?tenant=tenant-3',
};

async function million(dialect, title, tenants?) {
  const database = await createDatabase(dialect);
  const settings = {
    dialect,
    tenants,
    typeOrm: { ...database.typeOrm, nativeBinding: process.env.BENCH_SQLITE_ADDON },
  };
  await withContenders({ oncommit: { file: join(__dirname, 'site.ts'), settings } }, async (contenders) => {
    const time = async (scenario, path?) =>
      quantile((await interleave(contenders, scenario, { path }, { rounds: 3, warmUp: 0 })).oncommit, 0.5);
    const scan = await time('scan');
    console.log(`\n${title}  (target: within 1,000 ms; one plain scan of the table takes ${scan.toFixed(0)} ms)`);
    const print = (name, ms) =>
      console.log(`  ${name.padEnd(26)} ${ms.toFixed(0).padStart(6)} ms   ${(ms / scan).toFixed(2)} scans`);
    for (const [name, path] of Object.entries(tenants ? OF_TENANTS : QUESTIONS)) print(name, await time('ask', path));
    if (tenants) print('figures of each tenant', await time('perTenant'));
  }).finally(database.drop);
}

async function observation(title) {
  const file = join(__dirname, 'observed.ts');
  const modes = ['no one listens', 'reports removed', 'a subscriber', 'OpenTelemetry SDK'];
  const definitions = Object.fromEntries(modes.map((mode) => [mode, { file, settings: { mode } }]));
  await withContenders(definitions, async (contenders) => {
    report(title, await interleave(contenders, 'transact', {}, { rounds: 30 }), { subject: modes[0] });
  });
}

export default async function (wanted) {
  for (const dialect of dialects) {
    const title = `A million deliveries on ${dialect}`;
    if (wanted(title)) await million(dialect, title);
    const ofTenants = `A million deliveries of 997 tenants on ${dialect}`;
    if (wanted(ofTenants)) await million(dialect, ofTenants, 997);
  }
  const title = 'Observing transactions that have a joined call and no SQL';
  if (wanted(title)) await observation(title);
}
