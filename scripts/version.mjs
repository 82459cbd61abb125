// Lerna runs this when it has set the new version, before it commits. It leaves peer ranges and the root alone.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runOrExit } from './run.mjs';
import { manifestOf, packagesDirectory, publishedPackages } from './workspaces.mjs';

for (const name of publishedPackages()) {
  const manifest = manifestOf(name);
  const siblings = Object.keys(manifest.peerDependencies ?? {}).filter((peer) => peer.startsWith('@oncommit/'));
  for (const sibling of siblings) manifest.peerDependencies[sibling] = manifest.version;
  writeFileSync(join(packagesDirectory, name, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}
await runOrExit(process.execPath, ['scripts/umbrella/manifest.mjs']);
await runOrExit('git', ['add', 'package.json', 'package-lock.json', 'packages/*/package.json']);
