import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { installTools, loadEntryPoints, packages, packInto, readJson, tool } from './packages';
import { root, scratchFolder, sh } from './shell';

const chain = ['resilience', 'core', 'sql', 'typeorm', 'outbox', 'workflow', 'durable', 'pipeline', 'console'].map(
  (name) => `@oncommit/${name}`,
);
const optionalPeers = Object.keys(readJson(root, 'package.json').peerDependenciesMeta);

describeWith('postgres', 'a new app outside the checkout', () => {
  const folder = scratchFolder();
  let db, tarballs;

  beforeAll(async () => {
    db = await createDatabase('postgres');
    tarballs = await packInto(join(folder.path, 'tarballs'));
  });
  afterAll(() => db.drop());

  function createApp(nest, name) {
    const app = join(folder.path, `${nest}-${name}`);
    for (const part of ['app', nest]) cpSync(join(__dirname, part), app, { recursive: true });
    return app;
  }

  async function expectChainToRun(app) {
    const env = { DATABASE_URL: db.url };
    expect(JSON.parse(await sh('npm start --silent', app, env))).toEqual({
      statuses: [201, 201, 500, 200, 200],
      orders: [{ id: 'kept', status: 'shipped', paidCents: 500 }],
    });
    expect(JSON.parse(await sh('node_modules/.bin/oncommit list --json', app, env))).toEqual([]);
    if (readJson(app, 'package.json').jest)
      expect(await sh('npm test', app, env)).toMatch(/Tests: +(\d+) passed, \1 total/);
  }

  const chainTarballs = () => chain.map((name) => `'${tarballs[name]}'`).join(' ');

  it.each(['nest-10', 'nest-11', 'nest-12'])('runs the chain on %s from tarballs, with npm', async (nest) => {
    const app = createApp(nest, 'npm');
    await sh(`npm install ${chainTarballs()}`, app);
    await expectChainToRun(app);
  });

  it('passes the tests of @oncommit/cqrs on the oldest Nest 11', async () => {
    const app = createApp('nest-11', 'cqrs');
    cpSync(join(root, 'packages/cqrs/test'), join(app, 'test'), { recursive: true });
    await sh(`npm install ${chainTarballs()} '${tarballs['@oncommit/cqrs']}'`, app);
    expect(await sh('npm test -- cqrs.spec', app)).toMatch(/Tests: +(\d+) passed, \1 total/);
  });

  it.each(['nest-11', 'nest-12'])('runs the chain on %s from tarballs, with pnpm', async (nest) => {
    await installTools();
    const app = createApp(nest, 'pnpm');
    // Without overrides, pnpm looks for a tarball's siblings in the registry.
    const overrides = Object.fromEntries(chain.map((name) => [name, `file:${tarballs[name]}`]));
    writeFileSync(join(app, 'package.json'), JSON.stringify({ ...readJson(app, 'package.json'), pnpm: { overrides } }));
    await sh(`'${tool('pnpm')}' add --config.hoist=false ${chainTarballs()}`, app);
    await expectChainToRun(app);
  });

  it.each(['nest-10', 'nest-12'])(
    'runs the chain on %s from git, with no peer that it did not ask for',
    async (nest) => {
      const app = createApp(nest, 'git');
      for (const file of ['src', 'test'].flatMap((part) =>
        readdirSync(join(app, part)).map((name) => join(app, part, name)),
      )) {
        writeFileSync(file, readFileSync(file, 'utf8').replaceAll("'@oncommit/", "'oncommit/"));
      }
      const installedPeers = () => optionalPeers.filter((peer) => existsSync(join(app, 'node_modules', peer)));
      await sh('npm install', app);
      const askedFor = installedPeers();
      await sh(`npm install 'git+file://${root}'`, app);

      expect(installedPeers()).toEqual(askedFor);
      expect(existsSync(join(app, 'node_modules/@oncommit'))).toBe(false);
      expect(readdirSync(join(app, 'node_modules/oncommit/dist/esm/packages'))).toEqual(
        packages.map(({ name }) => name),
      );
      for (const how of ['import', 'require'] as const) {
        const loaded = Object.entries(await loadEntryPoints(app, 'oncommit/', how));
        const lacksOnlyAPeer = (lacking) => optionalPeers.includes(lacking) && !askedFor.includes(lacking);
        expect(loaded.filter(([, result]) => !Array.isArray(result) && !lacksOnlyAPeer(result))).toEqual([]);
      }
      await expectChainToRun(app);
    },
  );
});
