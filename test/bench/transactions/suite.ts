import { join } from 'node:path';
import { createDatabase } from '../../support/databases';
import { interleave, orAgainstCommit, report, withContenders } from '../harness';

const PEERS = ['typeorm-transactional', '@nestjs-cls/transactional'];
const PREPARED = 'oncommit with prepare';
const file = join(__dirname, 'contender.ts');

export default async function (wanted) {
  const database = await createDatabase('postgres');
  await database.query('CREATE TABLE bench_row (id serial PRIMARY KEY, value int NOT NULL)');
  await database.query('INSERT INTO bench_row (value) SELECT generate_series(1, 1000)');
  await database.query(`CREATE TABLE bench_customer (id serial PRIMARY KEY, name text NOT NULL);
    CREATE TABLE bench_account (id serial PRIMARY KEY, balance int NOT NULL, customer_id int REFERENCES bench_customer);
    INSERT INTO bench_customer (name) SELECT 'Customer ' || n FROM generate_series(1, 1000) n;
    INSERT INTO bench_account (balance, customer_id) SELECT 0, generate_series(1, 1000);
    ANALYZE`);
  const names = ['oncommit', PREPARED, 'hand-written TypeORM', 'the same in AsyncLocalStorage', ...PEERS, 'raw pg'];
  const definitions = Object.fromEntries(names.map((name) => [name, { file, settings: { name, url: database.url } }]));

  await withContenders(orAgainstCommit(definitions), async (contenders) => {
    const sql = [
      ['select', 'One SELECT', '1.10x hand-written, ahead of both peers'],
      ['insert', 'One INSERT', '1.10x hand-written, 1.20x with prepare'],
      ['five', 'Five statements', '1.00x hand-written'],
      ['entities', 'Five ORM statements', '0.97x hand-written, 1.15x with prepare'],
    ];
    for (const [scenario, name, target] of sql) {
      for (const concurrency of [1, 16]) {
        // Seven full pools would be more than the 100 connections that PostgreSQL allows by default.
        const withRaw = scenario !== 'entities' && concurrency === 1;
        const able = contenders.filter(({ name }) => withRaw || name !== 'raw pg');
        const title = `${name}, concurrency ${concurrency}`;
        if (!wanted(title)) continue;
        const samples = await interleave(able, scenario, { concurrency, ms: 60 }, { rounds: 40, warmUp: 20 });
        report(title, samples, { unit: 'tx/s', target });
        if (samples[PREPARED]) report(`${title}, with prepare`, samples, { unit: 'tx/s', subject: PREPARED });
      }
    }

    const decorated = contenders.filter(
      ({ name }) => (name.startsWith('oncommit') && name !== PREPARED) || PEERS.includes(name),
    );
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
