import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TransactionManager } from '@oncommit/core';
import { KnexTransactionAdapter } from '@oncommit/knex';
import { checkPrivateParts } from '@oncommit/sql/kit';
import knex from 'knex';
import { TESTED_VERSIONS } from '../src/installation/tested-versions';

describe('A start-up error', () => {
  const [, main] = process.argv;
  let app;

  beforeEach(() => {
    app = mkdtempSync(join(tmpdir(), 'oncommit-versions-'));
    process.argv[1] = join(app, 'dist', 'main.js');
  });
  afterEach(() => {
    process.argv[1] = main;
    rmSync(app, { recursive: true });
  });

  function install(name, version) {
    mkdirSync(join(app, 'node_modules', name), { recursive: true });
    writeFileSync(join(app, 'node_modules', name, 'package.json'), JSON.stringify({ version }));
  }
  const check = () => checkPrivateParts('Drizzle', {}, { session: 'object' });

  it.each(['0.44.9', '0.46.0', '0.450.0', '1.0.0-beta.24', '1.0.0-rc.5', '1.1.0-rc.7', '2.0.0', '10.0.0'])(
    'names the untested version %s',
    (version) => {
      install('drizzle-orm', version);
      expect(check).toThrow(
        `has drizzle-orm ${version}, which is not tested with this adapter. The tested versions are ^0.45.0`,
      );
    },
  );

  it.each(['0.45.0', '0.45.12', '1.0.0-rc.6', '1.0.0-rc.10', '1.0.0', '1.12.0'])('does not blame %s', (version) => {
    install('drizzle-orm', version);
    expect(check).toThrow(/Use a version that the adapter supports\.$/);
  });

  it('names it when the probe fails, also for a subclass', async () => {
    install('knex', '4.0.0');
    const db: any = knex({ client: 'better-sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true });
    const adapter = new (class Ours extends KnexTransactionAdapter<any> {})(db);
    new TransactionManager({ adapters: adapter });
    db.context.raw = async () => [];
    await expect(adapter.start().finally(() => db.destroy())).rejects.toThrow(/did not join.* has knex 4\.0\.0, which/);
  });

  it("knows each adapter's peer ranges", () => {
    const peers = ['drizzle', 'knex', 'kysely', 'mikro-orm', 'prisma', 'sequelize', 'typeorm'].map(
      (name) => JSON.parse(readFileSync(join(__dirname, '..', '..', name, 'package.json'), 'utf8')).peerDependencies,
    );
    expect(Object.fromEntries(Object.values(TESTED_VERSIONS))).toEqual(Object.assign({}, ...peers));
  });
});
