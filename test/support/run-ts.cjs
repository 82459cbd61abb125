// Runs a TypeScript file in a process of its own: `node run-ts.cjs <file> [arguments]`.
// `@oncommit/*` resolves to the sources, or to the built packages of the checkout that ONCOMMIT_BUILT names.
const { readFileSync } = require('node:fs');
const Module = require('node:module');
const { delimiter, join, resolve } = require('node:path');
const { transformSync } = require('@swc/core');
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

require.extensions['.ts'] = (module, filename) => {
  module._compile(transformSync(readFileSync(filename, 'utf8'), { ...swcOptions, filename }).code, filename);
};

process.argv.splice(1, 1);
require('reflect-metadata');
require(resolve(process.argv[1]));
