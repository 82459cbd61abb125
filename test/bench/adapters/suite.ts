// A transaction of one INSERT on each adapter, against the ORM's own transaction call and @nestjs-cls/transactional.
// Each file in contenders/ describes one ORM.
import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { createDatabase } from '../../support/databases';
import { interleave, orAgainstCommit, report, withContenders } from '../harness';

const POOL_SIZE = 10;
const PREPARED = 'oncommit with prepare';
const TARGET = 'at least 0.95x own, and 1x nestjs-cls';

const TABLES = {
  postgres: 'CREATE TABLE bench_rows (id serial PRIMARY KEY, text varchar(50))',
  mysql: 'CREATE TABLE bench_rows (id int AUTO_INCREMENT PRIMARY KEY, text varchar(50))',
  sqlite: 'CREATE TABLE bench_rows (id integer PRIMARY KEY, text varchar(50))',
};

export default async function adapters(wanted) {
  for (const entry of readdirSync(join(__dirname, 'contenders'))) {
    const orm = parse(entry).name;
    const { dialects, peers } = require(join(__dirname, 'contenders', entry));
    for (const dialect of dialects) {
      const ours = dialect === 'postgres' ? ['oncommit', PREPARED] : ['oncommit'];
      if (wanted(`${orm} on ${dialect}`)) await measure(orm, dialect, [...ours, ...peers]);
    }
  }
}

async function measure(orm, dialect, names) {
  const database = await createDatabase(dialect);
  try {
    await database.query(TABLES[dialect]);
    // The disk's flush is the same for all, and would hide what differs.
    if (dialect === 'postgres') await database.query(`ALTER DATABASE ${database.name} SET synchronous_commit = off`);
    const settings = { orm, dialect, url: database.url, poolSize: POOL_SIZE };
    const file = join(__dirname, 'contender.ts');
    const definitions = names.map((contender) => [contender, { file, settings: { ...settings, contender } }]);
    await withContenders(orAgainstCommit(Object.fromEntries(definitions)), async (contenders) => {
      // The compiler needs some thousand calls to settle.
      await interleave(contenders, 'insert', { concurrency: 8, ms: 1500 }, { rounds: 0, warmUp: 1 });
      for (const concurrency of [1, 8]) {
        const samples = await interleave(contenders, 'insert', { concurrency, ms: 50 }, { rounds: 30, warmUp: 2 });
        report(`${orm} on ${dialect}, ${concurrency} at a time`, samples, { unit: 'tx/s', target: TARGET });
      }
      let sent = 0;
      for (const contender of contenders) sent += await contender.call('sent', {});
      const [{ stored }] = await database.query('SELECT count(*) AS stored FROM bench_rows');
      if (Number(stored) !== sent) throw new Error(`${orm} on ${dialect} stored ${stored} rows of ${sent}`);
    });
  } finally {
    await database.drop();
  }
}
