const { existsSync } = require('node:fs');
const { join } = require('node:path');
const resolve = require('../../support/resolver.cjs');

const folder = process.env.ORM_VERSIONS;
const tests = join(__dirname, '..', '..');

/** Looks for a package in that folder first. What is installed there gets its missing peers from the checkout. */
module.exports = (request, options) => {
  const [name] = /^(@[^/]+\/)?[^./][^/]*/.exec(request) ?? [];
  if (!options.basedir.startsWith(folder)) {
    const replaced = name && existsSync(join(folder, 'node_modules', name));
    return resolve(request, replaced ? { ...options, basedir: folder } : options);
  }
  try {
    return resolve(request, options);
  } catch (error) {
    if (!name) throw error;
    return resolve(request, { ...options, basedir: tests });
  }
};
