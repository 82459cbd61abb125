// `node scripts/import-cycles.mjs [package...]` lists the import cycles that the project refuses, types included:
// any between two folders of a package, and any of more than four files.
import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { filesIn, packagesDirectory, withDependencies } from './workspaces.mjs';

const MOST_FILES = 4;

/** Each source file under `source`, with the files there that it imports. */
function readImports(source) {
  const files = filesIn(source).filter((file) => /\.[jt]s$/.test(file));
  const importsOf = (file) =>
    ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => resolve(dirname(file), fileName))
      .map((target) => (files.includes(target) ? target : target.replace(/\.js$/, '.ts')));
  return new Map(files.map((file) => [file, importsOf(file)]));
}

/** The groups of two or more nodes that can all reach each other. */
function cyclesIn(edges) {
  const reach = new Map();
  for (const [node, targets] of edges) {
    const reached = new Set(targets);
    for (const next of reached) for (const target of edges.get(next) ?? []) reached.add(target);
    reach.set(node, reached);
  }
  const groups = [...reach].map(([node, reached]) =>
    [...reached].filter((other) => reach.get(other)?.has(node)).sort(),
  );
  return [...new Map(groups.filter((group) => group.length > 1).map((group) => [group[0], group])).values()];
}

/** The refused cycles under a package's `src` folder, each with the imports that form it. */
export function findCycles(source) {
  const imports = readImports(source);
  const pairs = [...imports].flatMap(([from, targets]) => targets.map((to) => ({ from, to })));
  const imported = new Set(pairs.map(({ to }) => to));
  // An entry point gathers exports from all over, and sits above every folder as long as nothing imports it.
  const folderOf = (file) => (file.endsWith('index.ts') && !imported.has(file) ? file : dirname(file));
  const crossing = pairs.filter(({ from, to }) => folderOf(from) !== folderOf(to));
  const folders = new Map(crossing.map(({ from }) => [folderOf(from), []]));
  for (const { from, to } of crossing) folders.get(folderOf(from)).push(folderOf(to));

  const describe = (what, members, among, nodeOf) => ({
    message: `${what} import each other: ${members.map((member) => relative(source, member) || '.').join(', ')}`,
    imports: among.filter(({ from, to }) => members.includes(nodeOf(from)) && members.includes(nodeOf(to))),
  });
  return [
    ...cyclesIn(folders).map((members) => describe('These folders', members, crossing, folderOf)),
    ...cyclesIn(imports)
      .filter((members) => members.length > MOST_FILES)
      .map((members) => describe(`More than ${MOST_FILES} files`, members, pairs, (file) => file)),
  ];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const names = process.argv.length > 2 ? process.argv.slice(2) : withDependencies([]);
  for (const name of names) {
    const source = join(packagesDirectory, name, 'src');
    for (const { message, imports } of findCycles(source)) {
      console.log(`${name}: ${message}`);
      for (const { from, to } of imports) console.log(`  ${relative(source, from)} -> ${relative(source, to)}`);
      process.exitCode = 1;
    }
  }
}
