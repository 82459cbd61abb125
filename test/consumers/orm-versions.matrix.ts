import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { VERSION_SETS } from './orm-versions/versions';
import { environmentOfNode, root, scratchFolder, sh } from './shell';

const JEST = 'node test/node_modules/jest/bin/jest.js --config test/consumers/orm-versions/jest.config.cjs';

const specifiersOf = ({ versions }) => Object.entries(versions).map(([name, version]) => `${name}@${version}`);

describe("an adapter's own suites, on every database", () => {
  const folder = scratchFolder();

  it.each(VERSION_SETS.map((set, at) => [specifiersOf(set).slice(0, 2).join(' and '), set, at] as const))(
    'pass on %s',
    async (_, set, at) => {
      const installed = join(folder.path, String(at));
      mkdirSync(installed);
      writeFileSync(join(installed, 'package.json'), '{}');
      const node = set.node ? { ...(await environmentOfNode(set.node, folder.path)), ORM_VERSIONS_NODE: '1' } : {};
      // Missing peers come from the checkout. So does SQLite's addon, which is compiled there for this Node.
      await sh(`npm install --ignore-scripts --legacy-peer-deps ${specifiersOf(set).join(' ')}`, installed, node);
      if (!set.node) rmSync(join(installed, 'node_modules/better-sqlite3'), { recursive: true, force: true });

      const output = await sh(`${JEST} ${set.suite}`, root, { ...node, ORM_VERSIONS: installed });
      expect(output).toMatch(/^[1-9]\d+ passed, 0 failed$/m);
    },
  );
});
