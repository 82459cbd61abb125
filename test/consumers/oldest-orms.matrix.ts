import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { packInto, readJson } from './packages';
import { environmentOfNode, root, scratchFolder, sh } from './shell';

/** Each adapter's peer, and the packages that are released with it under the same version. */
const ORMS = {
  drizzle: ['drizzle-orm'],
  'mikro-orm': ['@mikro-orm/core', '@mikro-orm/postgresql'],
  prisma: ['@prisma/client', '@prisma/adapter-pg', 'prisma'],
};

const oldest = Object.entries(ORMS).flatMap(([name, [peer]]) => {
  const range = readJson(root, 'packages', name, 'package.json').peerDependencies[peer];
  return range.match(/\d+\.\d+\.\d+\S*/g).map((version) => [name, version]);
});

function withSiblings(name) {
  const { dependencies = {} } = readJson(root, 'packages', name, 'package.json');
  const siblings = Object.keys(dependencies).flatMap((each) => /^@oncommit\/(.+)/.exec(each)?.[1] ?? []);
  return [name, ...siblings.flatMap(withSiblings)];
}

async function generatePrismaClient(app, version) {
  // Prisma 6 requires a URL in the schema, and Prisma 7 refuses one.
  const schema = join(app, 'schema.prisma');
  const url = version.startsWith('6.') ? '\n  url = env("DATABASE_URL")' : '';
  writeFileSync(schema, readFileSync(schema, 'utf8').replace('"postgresql"', `$&${url}`));
  // The command needs none of Prisma's binaries here, and must fetch none and report nothing.
  await sh('node_modules/.bin/prisma generate --no-hints', app, {
    CHECKPOINT_DISABLE: '1',
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    PRISMA_QUERY_ENGINE_LIBRARY: process.execPath,
  });
}

describeWith('postgres', 'the oldest ORM that each peer range allows', () => {
  const folder = scratchFolder();
  let tarballs;

  beforeAll(async () => void (tarballs = await packInto(join(folder.path, 'tarballs'))));

  it.each(oldest)('passes the conformance suite on %s %s', async (name, version) => {
    const app = join(folder.path, `${name}-${version}`);
    cpSync(join(__dirname, 'oldest-orms'), app, { recursive: true });
    writeFileSync(join(app, 'package.json'), '{}');
    const ours = [...new Set(['testing', name].flatMap(withSiblings))];
    const wanted = [
      ...ours.map((each) => `'${tarballs[`@oncommit/${each}`]}'`),
      ...ORMS[name].map((each) => `${each}@${version}`),
    ];
    const node = name === 'mikro-orm' && version.startsWith('7.') ? await environmentOfNode(22, folder.path) : {};
    await sh(`npm install --ignore-scripts ${wanted.join(' ')} pg @nestjs/common@11 @nestjs/core@11`, app, node);
    if (name === 'prisma') await generatePrismaClient(app, version);

    const db = await createDatabase('postgres');
    const output = await sh(`node main.cjs ${name}`, app, { ...node, DATABASE_URL: db.url }).finally(db.drop);
    expect(output).toMatch(/^[1-9]\d+ passed$/m);
  });
});
