import { join } from 'node:path';
import { createDatabase } from '../../support/databases';
import { interleave, orAgainstCommit, report, withContenders } from '../harness';

const PEERS = ['typeorm-transactional', '@nestjs-cls/transactional'];
const file = join(__dirname, 'contender.ts');

export default async function (wanted) {
  const database = await createDatabase('postgres');
  await database.query('CREATE TABLE bench_row (id serial PRIMARY KEY, value int NOT NULL)');
  await database.query('INSERT INTO bench_row (value) SELECT generate_series(1, 1000)');
  const names = ['oncommit', 'hand-written TypeORM', 'the same in AsyncLocalStorage', ...PEERS, 'raw pg'];
  const definitions = Object.fromEntries(names.map((name) => [name, { file, settings: { name, url: database.url } }]));

  await withContenders(orAgainstCommit(definitions), async (contenders) => {
    const sql = [
      ['select', 'One SELECT', '1.10x hand-written, ahead of both peers'],
      ['insert', 'One INSERT', '1.10x hand-written, ahead of both peers'],
      ['five', 'Five statements', '1.00x hand-written'],
    ];
    for (const [scenario, name, target] of sql) {
      for (const concurrency of [1, 16]) {
        const title = `${name}, concurrency ${concurrency}`;
        if (!wanted(title)) continue;
        const samples = await interleave(contenders, scenario, { concurrency, ms: 60 }, { rounds: 40, warmUp: 20 });
        report(title, samples, { unit: 'tx/s', target });
      }
    }

    const decorated = contenders.filter(({ name }) => name.startsWith('oncommit') || PEERS.includes(name));
    if (wanted('Joined call, no SQL')) {
      const samples = await interleave(decorated, 'joined', {}, { rounds: 30 });
      report('Joined call, no SQL', samples, { unit: 'µs', target: '0.50x the faster peer' });
    }
    if (wanted('Method with no SQL')) {
      const samples = await interleave(decorated, 'empty', { ms: 60 }, { rounds: 20 });
      report('Method with no SQL', samples, { unit: 'calls/s', target: '20x the peers' });
    }
  }).finally(database.drop);
}
