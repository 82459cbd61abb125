// The ordinary suites, on the packages that the folder in ORM_VERSIONS has installed in place of the checkout's.
const { projects: _projects, ...run } = require('../../jest.config.cjs');
const { source } = require('../../support/jest-project.cjs');

module.exports = {
  ...run,
  ...source,
  resolver: require.resolve('./resolver.cjs'),
  // The checkout's SQLite addon is compiled for one version of Node.
  setupFiles: process.env.ORM_VERSIONS_NODE ? ['reflect-metadata'] : source.setupFiles,
  // These ship ES modules only.
  transformIgnorePatterns: source.transformIgnorePatterns.map((pattern) =>
    pattern.replace('(?!', '(?!@mikro-orm/|drizzle-orm/|kysely/dist/(?!cjs)|postgres/src/|'),
  ),
};
