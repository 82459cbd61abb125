const { availableParallelism } = require('node:os');
const { helpers, source } = require('./support/jest-project.cjs');

const adapters = 'typeorm prisma drizzle kysely mikro-orm knex sequelize'.split(' ');
const conformance = adapters.map((name) => `packages/${name}/test/conformance.spec.ts`);
const conformanceOnSource = { ...source, testMatch: conformance.map((path) => `<rootDir>/${path}`) };

/**
 * With a fresh build, the adapters' conformance suites run on the files that users install. What the build changes does
 * not depend on the database, so PostgreSQL's cases run there, and the others on the source.
 */
const withBuild = [
  { ...source, testPathIgnorePatterns: [...source.testPathIgnorePatterns, ...conformance] },
  { ...conformanceOnSource, displayName: 'source', globals: { exceptDialect: 'postgres' } },
  {
    ...conformanceOnSource,
    displayName: 'built',
    modulePathIgnorePatterns: ['<rootDir>/test/consumers/[^/]+/'],
    moduleNameMapper: { '^@oncommit/([^/]+)(/.+)?$': '<rootDir>/packages/$1/dist/cjs$2/index.js', ...helpers },
    globals: { onlyDialect: 'postgres' },
  },
];

module.exports = {
  rootDir: '..',
  // Only `npm test` is sure of a fresh build.
  projects: process.env.TEST_BUILD_IS_FRESH ? withBuild : [source],
  globalSetup: '<rootDir>/test/support/find-servers.cjs',
  testSequencer: '<rootDir>/test/support/sequencer.cjs',
  reporters: ['default', '<rootDir>/test/summary-reporter.cjs'],
  // Tests mostly wait for a database, so two cores can run three. More than four would run out of its connections.
  maxWorkers: Math.min(Math.max(availableParallelism(), 3), 4),
  testTimeout: 30_000,
  workerIdleMemoryLimit: '1500MB',
  // Half a second, the default, is too short for a worker with that much memory. One that leaks is still reported.
  workerGracefulExitTimeout: 10_000,
};
