import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const FIRST_RELEASE = '45ec79a';

const root = join(__dirname, '..', '..');
const cache = join(root, '.cache');
const run = promisify(execFile);

/**
 * Builds a commit from git history with its own script, once, and gives the folder. With no packages named it builds
 * them all. Its peers are this checkout's.
 */
export async function buildCommit(commit, packages = []) {
  const built = join(cache, ['release', commit, ...packages].join('-'));
  if (existsSync(built)) return built;
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'building-'));
  try {
    const archive = join(folder, 'source.tar');
    const paths = ['packages', 'scripts', 'package.json', 'tsconfig.json', 'tsconfig.base.json', 'LICENSE'];
    await run('git', ['archive', '--output', archive, commit, ...paths], { cwd: root }).catch((cause) => {
      throw new Error(`This clone lacks commit ${commit}. Run \`git fetch --unshallow\`.`, { cause });
    });
    await run('tar', ['-xf', archive], { cwd: folder });
    const scope = join(folder, 'node_modules', '@oncommit');
    mkdirSync(scope, { recursive: true });
    for (const name of readdirSync(join(folder, 'packages'))) symlinkSync(`../../packages/${name}`, join(scope, name));
    await run(process.execPath, ['scripts/build.mjs', ...packages], { cwd: folder });
    if (!existsSync(built)) renameSync(folder, built);
    return built;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
