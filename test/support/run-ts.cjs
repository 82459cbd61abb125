// Runs a TypeScript file in a process of its own: `node run-ts.cjs <file> [arguments]`.
// `@oncommit/*` resolves to the sources, or to the built packages of the checkout that ONCOMMIT_BUILT names.
const { createHash } = require('node:crypto');
const { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const Module = require('node:module');
const { delimiter, join, resolve } = require('node:path');
const swcOptions = require('./swc-options.cjs');

const root = join(__dirname, '..', '..');

// Lets the ORMs in the root find the drivers that only tests install.
process.env.NODE_PATH = [join(root, 'test', 'node_modules'), process.env.NODE_PATH].filter(Boolean).join(delimiter);
Module._initPaths();

const resolveFilename = Module._resolveFilename;
Module._resolveFilename = function (request, parent, ...rest) {
  const [, name, subpath = ''] = /^@oncommit\/([^/]+)(\/.+)?$/.exec(request) ?? [];
  if (name && !process.env.ONCOMMIT_BUILT) return join(root, 'packages', name, 'src', subpath, 'index.ts');
  if (name) return resolveFilename.call(this, request, parent, false, { paths: [process.env.ONCOMMIT_BUILT] });
  if (request.startsWith('@test/')) return join(root, 'test', `${request.slice('@test/'.length)}.ts`);
  try {
    return resolveFilename.call(this, request, parent, ...rest);
  } catch (error) {
    if (!request.startsWith('.') || !request.endsWith('.js')) throw error;
    return resolveFilename.call(this, request.replace(/\.js$/, '.ts'), parent, ...rest);
  }
};

const cache = join(root, '.cache', 'run-ts');
const compiler = JSON.stringify([require('@swc/core/package.json').version, swcOptions]);

/** A run of the tests starts many processes that load the same files. */
function compile(filename) {
  const source = readFileSync(filename, 'utf8');
  const cached = join(cache, createHash('sha1').update(`${compiler}\0${filename}\0${source}`).digest('hex'));
  if (existsSync(cached)) return readFileSync(cached, 'utf8');
  const { code } = require('@swc/core').transformSync(source, { ...swcOptions, filename });
  mkdirSync(cache, { recursive: true });
  // Another process must not read half a file.
  writeFileSync(`${cached}.${process.pid}`, code);
  renameSync(`${cached}.${process.pid}`, cached);
  return code;
}

require.extensions['.ts'] = (module, filename) => module._compile(compile(filename), filename);

process.argv.splice(1, 1);
require('reflect-metadata');
require(resolve(process.argv[1]));
