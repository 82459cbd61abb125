// Installs dependencies from the lockfiles, unless they are installed already.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sqliteAddon from '../test/support/sqlite-addon.cjs';
import { runOrExit } from './run.mjs';
import { root, withDependencies } from './workspaces.mjs';

// An npm that does not know `allowScripts` runs Prisma's install scripts, which download engines that no test uses.
const withoutPrismaDownloads = {
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  PRISMA_QUERY_ENGINE_LIBRARY: process.execPath,
  PRISMA_SKIP_POSTINSTALL_GENERATE: '1',
  CHECKPOINT_DISABLE: '1',
};

const packagesIn = (lockfile) => JSON.parse(readFileSync(lockfile, 'utf8')).packages;

function needsOf({ dependencies, devDependencies, peerDependencies = {}, peerDependenciesMeta = {} }) {
  const peers = Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta[name]?.optional);
  return [...Object.keys({ ...dependencies, ...devDependencies }), ...peers];
}

/** Compares the lockfile with npm's record of what it installed, for the given owners of a manifest. */
function isInstalled(cwd, owners) {
  const record = join(cwd, 'node_modules', '.package-lock.json');
  if (!existsSync(record)) return false;
  const locked = packagesIn(join(cwd, 'package-lock.json'));
  const installed = packagesIn(record);
  const isCurrent = ([path, { version }]) => !(path in locked) || locked[path].version === version;
  const hasItsDependencies = (owner) =>
    needsOf(locked[owner]).every(
      (name) => `node_modules/${name}` in installed || `${owner}/node_modules/${name}` in installed,
    );
  return Object.entries(installed).every(isCurrent) && owners.every(hasItsDependencies);
}

function npm(cwd, args) {
  const env = { JOBS: 'max', ...withoutPrismaDownloads, ...process.env };
  return runOrExit('npm', [...args, '--loglevel=error'], { cwd, env });
}

async function install(cwd, what, flags = []) {
  console.log(`Installing the dependencies of ${what}`);
  // `npm ci` starts from nothing, which would compile the SQLite driver again.
  const command = existsSync(join(cwd, 'node_modules')) ? ['install', '--no-save'] : ['ci'];
  await npm(cwd, [...command, '--include=dev', ...flags]);
}

/** Installs what the named packages need in order to build and run. With none named, what all need. */
export async function installPackages(names = []) {
  const folders = withDependencies(names).map((name) => `packages/${name}`);
  const owners = ['', ...folders];
  if (isInstalled(root, owners) && folders.every(isLinked)) return;
  const only = ['--include-workspace-root', ...folders.map((folder) => `--workspace=${folder}`)];
  await install(root, names.join(', ') || 'the packages', names.length > 0 ? only : []);
}

function isLinked(folder) {
  return existsSync(join(root, folder.replace('packages/', 'node_modules/@oncommit/')));
}

/** Installs a folder that has a lockfile of its own. */
export async function installFolder(folder, flags) {
  const cwd = join(root, folder);
  if (!isInstalled(cwd, [''])) await install(cwd, `${folder}/`, flags);
}

/** Installs what tests need, except the SQLite addon, which can take minutes to compile. */
export function installTestTools() {
  return installFolder('test', ['--ignore-scripts']);
}

export async function installSqliteAddon() {
  if (existsSync(sqliteAddon)) return;
  console.log('Installing the SQLite addon');
  await npm(join(root, 'test'), ['rebuild', 'better-sqlite3']);
}
