// `npm run api` writes api/<package>.md: the declarations behind every public entry point, so that a change to them
// shows in review. `--check` only compares. A folder given as an argument is used in place of api/.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, normalize, resolve, sep } from 'node:path';
import { parseArgs } from 'node:util';
import ts from 'typescript';
import { buildIfStale } from './build-if-stale.mjs';
import { entryPointsOf, packagesDirectory, publishedPackages, root } from './workspaces.mjs';

const { values, positionals } = parseArgs({ options: { check: { type: 'boolean' } }, allowPositionals: true });
const directory = resolve(positionals[0] ?? join(root, 'api'));
const names = publishedPackages();
await buildIfStale(names);

const distOf = (name) => join(packagesDirectory, name, 'dist', 'esm') + sep;
const typingsOf = (name, { file }) => distOf(name) + file.replace(/\.js$/, '.d.ts');
const publicEntriesOf = (name) => entryPointsOf(name).filter(({ path }) => !path.split('/').includes('internal'));

/** Third parties' typings are left unread: the report only names them. */
function readTypings() {
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const host = ts.createCompilerHost(options);
  host.resolveModuleNameLiterals = (literals, from) =>
    literals.map(({ text }) =>
      /^(\.|@oncommit\/)/.test(text)
        ? ts.resolveModuleName(text, from, options, host, undefined, undefined, ts.ModuleKind.ESNext)
        : {},
    );
  const files = names.flatMap((name) => publicEntriesOf(name).map((entry) => typingsOf(name, entry)));
  return ts.createProgram(files, options, host);
}

const program = readTypings();
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const byName = (a, b) => a.name.localeCompare(b.name, 'en');

/** The top-level statements that declare a symbol in one of our packages. */
function statementsOf({ declarations = [] }) {
  return declarations
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent));
}

function print(symbol) {
  return statementsOf(symbol)
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
    .join('\n')
    .replace(/^(export )?(declare )?/gm, '')
    .replace(/^ +(private (?!constructor).*|#private;)\n/gm, '')
    .replace(/import\(['"]\..*?['"]\)\./g, '');
}

function exportsOf(name, entry) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(typingsOf(name, entry)));
  return checker.getExportsOfModule(module).toSorted(byName);
}

function describeExport(name, symbol) {
  const target = original(symbol);
  const file = normalize(target.declarations[0].getSourceFile().fileName);
  const owner = names.find((candidate) => file.startsWith(distOf(candidate)));
  const typeOnly = target.flags & ts.SymbolFlags.Value && symbol.declarations.some(ts.isTypeOnlyExportDeclaration);
  const notes = [
    owner !== name && `from @oncommit/${owner}`,
    symbol.name !== target.name && `exported as ${symbol.name}`,
    typeOnly && 'only as a type',
  ].filter(Boolean);
  return (notes.length > 0 ? `// ${notes.join(', ')}\n` : '') + print(target);
}

/** What the exports mention, directly or not, and no public entry point exports. Users depend on it all the same. */
function hiddenBehind(symbols, exported) {
  const reached = new Set(symbols);
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol && !exported.has(original(symbol)) && statementsOf(original(symbol)).length > 0) {
      reached.add(original(symbol));
    }
    ts.forEachChild(node, visit);
  };
  for (const symbol of reached) statementsOf(symbol).forEach(visit);
  return [...reached].filter((symbol) => !exported.has(symbol)).sort(byName);
}

const symbolsIn = (name, entries) => entries.flatMap((entry) => exportsOf(name, entry).map(original));
const symbolsOf = (name) => symbolsIn(name, publicEntriesOf(name));
// Only those who write an adapter import the kit, so what an application meets of it is shown where it meets it.
const entriesForApplications = (name) => publicEntriesOf(name).filter(({ path }) => path !== 'sql/kit');
const exportedToApplications = names.flatMap((name) => symbolsIn(name, entriesForApplications(name)));
const section = (title, declarations) => `## ${title}\n\n\`\`\`ts\n${declarations.join('\n\n')}\n\`\`\`\n`;

function reportOf(name) {
  const sections = publicEntriesOf(name).map((entry) =>
    section(
      `@oncommit/${entry.path}`,
      exportsOf(name, entry).map((symbol) => describeExport(name, symbol)),
    ),
  );
  const hidden = hiddenBehind(symbolsOf(name), new Set([...exportedToApplications, ...symbolsOf(name)]));
  if (hidden.length > 0) sections.push(section('Mentioned above, but not exported', hidden.map(print)));
  return [`# API of @oncommit/${name}\n\nWritten by \`npm run api\`.\n`, ...sections].join('\n');
}

for (const name of names) {
  const path = join(directory, `${name}.md`);
  const report = reportOf(name);
  if (existsSync(path) && readFileSync(path, 'utf8') === report) continue;
  if (values.check) {
    console.error(`The API of @oncommit/${name} differs from its report. If that is meant, run \`npm run api\`.`);
    process.exitCode = 1;
  } else {
    mkdirSync(directory, { recursive: true });
    writeFileSync(path, report);
  }
}
