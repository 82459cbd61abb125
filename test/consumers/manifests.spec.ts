import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { satisfies } from 'semver';
import { FIRST_RELEASE } from '../support/releases';
import { VERSION_SETS } from './orm-versions/versions';
import { loadEntryPoints, packages, readJson } from './packages';
import { root, scratchFolder, sh } from './shell';

jest.setTimeout(240_000);

/** Every version that a suite runs on: those in the lockfiles, and those that the consumer apps and the matrix name. */
function testedVersionsOf(name) {
  const locked = ['.', 'test']
    .flatMap((folder) => Object.entries<any>(readJson(root, folder, 'package-lock.json').packages))
    .filter(([path, entry]) => path === `node_modules/${name}` || (entry.name === name && !/.node_modules/.test(path)));
  const named = ['nest-10', 'nest-11', 'nest-12'].map(
    (app) => readJson(__dirname, app, 'package.json').dependencies[name],
  );
  const inMatrix = VERSION_SETS.flatMap(({ versions }) => versions[name] ?? []);
  return [
    ...locked.map(([, { version }]) => version),
    ...inMatrix,
    ...named.filter(Boolean).map((range) => range.replace('^', '')),
  ];
}

/** The packages that the built modules import when they load. */
function importsOf(name) {
  const dist = join(root, 'packages', name, 'dist/esm');
  const modules = readdirSync(dist, { recursive: true }).filter((file: string) => file.endsWith('.js'));
  const code = modules.map((file: string) => readFileSync(join(dist, file), 'utf8')).join('\n');
  const specifiers = [...code.matchAll(/^(?:import|(?:import|export) .* from) '((?:@[\w-]+\/)?\w[\w:.-]*).*';$/gm)];
  return [...new Set(specifiers.map(([, specifier]) => specifier))].filter((specifier) => !isBuiltin(specifier));
}

beforeAll(() => sh('node scripts/umbrella/build.mjs', root));

describe.each(packages)('@oncommit/$name', ({ name, manifest }) => {
  it('has a README, and typings for each entry point under every module resolution', () => {
    const files = ['README.md'];
    for (const [subpath, target] of Object.entries<any>(manifest.exports).filter(([, target]) => target.require)) {
      const typings = target.require.replace(/\.js$/, '.d.ts');
      expect(subpath === '.' ? [manifest.types] : manifest.typesVersions['*'][subpath.slice(2)]).toEqual([typings]);
      files.push(typings, ...Object.values<string>(target));
    }
    expect(files.filter((file) => !existsSync(join(root, 'packages', name, file)))).toEqual([]);
  });

  it('declares every package that it imports', () => {
    const declared = { ...manifest.dependencies, ...manifest.peerDependencies, [manifest.name]: true };
    expect(importsOf(name).filter((imported) => !(imported in declared))).toEqual([]);
  });

  it("depends on its siblings' exact version, since they share internals", () => {
    const declared = Object.entries({ ...manifest.dependencies, ...manifest.peerDependencies });
    expect(declared.filter(([other, range]) => other.startsWith('@oncommit/') && range !== manifest.version)).toEqual(
      [],
    );
  });

  it('claims only the release lines of its peers that are tested', () => {
    const peers = Object.entries<string>(manifest.peerDependencies ?? {}).filter(
      ([peer]) => !peer.startsWith('@oncommit/'),
    );
    const untested = peers.flatMap(([peer, range]) =>
      range
        .split(' || ')
        .filter(
          (line) => !/^[\^~]?\d/.test(line) || !testedVersionsOf(peer).some((version) => satisfies(version, line)),
        )
        .map((line) => `${peer}@${line}`),
    );
    expect(untested).toEqual([]);
  });
});

describe('the umbrella package', () => {
  it('has the version, the commands and the dependencies of the packages', async () => {
    expect(await sh('node scripts/umbrella/manifest.mjs --check', root)).toBe('');
  });

  it('exports what each entry point of each package does', async () => {
    const [umbrella, separate] = await Promise.all(
      ['oncommit/', '@oncommit/'].map((prefix) => loadEntryPoints(root, prefix, 'import')),
    );
    expect(umbrella.core).toContain('Transactional');
    expect(umbrella).toEqual(separate);
  });
});

describe('the API report', () => {
  const folder = scratchFolder();

  it('matches the packages', async () => {
    expect(await sh('npm run --silent api -- --check', root)).toBe('');
  });

  it.each(packages)('of $name has only gained lines since the first release', async ({ name }) => {
    const changes = await sh(`git diff --minimal --no-color ${FIRST_RELEASE} -- api/${name}.md`, root);
    expect(changes.split('\n').filter((line) => /^-(?!-- )/.test(line))).toEqual([]);
  });

  it('fails the check when a signature differs', async () => {
    cpSync(join(root, 'api'), folder.path, { recursive: true });
    const report = join(folder.path, 'typeorm.md');
    writeFileSync(report, readFileSync(report, 'utf8').replace('fuseBegin?:', 'fuseBegin:'));
    await expect(sh(`npm run api -- --check '${folder.path}'`, root)).rejects.toThrow('@oncommit/typeorm differs');
  });
});
