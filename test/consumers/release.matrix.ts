import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { installTools, packages, packInto, readJson, tool } from './packages';
import { root, scratchFolder, sh } from './shell';

describe('a release', () => {
  const folder = scratchFolder();
  let tarballs;

  beforeAll(async () => {
    await installTools();
    tarballs = await packInto(folder.path);
  });

  describe.each(packages)('the tarball of $name', ({ manifest }) => {
    it('has the licence, a README and a source map for each module, and no sources or tests', async () => {
      const files = (await sh(`tar -tzf '${tarballs[manifest.name]}'`, root))
        .trim()
        .replaceAll('package/', '')
        .split('\n');
      expect(files.filter((file) => !file.startsWith('dist/')).sort()).toEqual([
        'LICENSE',
        'README.md',
        'package.json',
      ]);
      const modules = files.filter((file) => files.includes(file.replace(/\.js$/, '.d.ts')) && file.endsWith('.js'));
      expect(modules).not.toEqual([]);
      expect(modules.filter((file) => !files.includes(`${file}.map`))).toEqual([]);
    });

    it('passes publint', async () => {
      expect(await sh(`'${tool('publint')}' --strict --level warning '${tarballs[manifest.name]}'`, root)).toContain(
        'All good',
      );
    });

    it('passes attw', async () => {
      expect(await sh(`'${tool('attw')}' --no-definitely-typed '${tarballs[manifest.name]}'`, root)).toContain(
        'No problems found',
      );
    });
  });

  it('gets one new version from lerna: every package, their ranges, the umbrella and the lockfile', async () => {
    const clone = join(folder.path, 'clone');
    await sh(`git clone --quiet '${root}' clone`, folder.path);
    symlinkSync(join(root, 'test/consumers/tools/node_modules'), join(clone, 'test/consumers/tools/node_modules'));
    await sh(
      `git checkout --quiet -B release && echo node_modules >> .git/info/exclude
       git config user.name release && git config user.email release@example.invalid
       npm run lerna -- version 9.9.9 --yes --no-push`,
      clone,
    );

    const locked = readJson(clone, 'package-lock.json').packages;
    for (const path of ['', ...packages.map(({ name }) => `packages/${name}`)]) {
      expect([path, readJson(clone, path, 'package.json').version, locked[path].version]).toEqual([
        path,
        '9.9.9',
        '9.9.9',
      ]);
    }
    expect(readJson(clone, 'packages/example/package.json').dependencies['@oncommit/core']).toBe('9.9.9');
    expect(await sh('git status --short && git describe', clone)).toBe('v9.9.9\n');
  });

  it('lists every package but the shop in a dry run of publishing, and uploads nothing', async () => {
    const methods = new Set();
    const registry = createServer(
      (request, response) => (methods.add(request.method), response.writeHead(404).end('{}')),
    );
    await once(registry.listen(0, '127.0.0.1'), 'listening');
    try {
      const url = `http://127.0.0.1:${(registry.address() as any).port}`;
      const output = await sh(`npm run release -- --dry-run --registry=${url}`, root);
      expect(output.match(/(?<=^\+ )\S+/gm)).toEqual(
        packages.map(({ manifest }) => `${manifest.name}@${manifest.version}`),
      );
      expect(output).not.toContain('auto-corrected');
      expect([...methods].filter((method) => method !== 'GET')).toEqual([]);
    } finally {
      registry.close();
    }
  });
});
