const { availableParallelism } = require('node:os');
const { join } = require('node:path');
const swcOptions = require('./support/swc-options.cjs');

const helpers = { '^@test/(.+)$': '<rootDir>/test/$1.ts' };

const source = {
  rootDir: join(__dirname, '..'),
  roots: ['<rootDir>/packages', '<rootDir>/test'],
  testMatch: ['**/*.spec.ts'],
  testPathIgnorePatterns: ['/node_modules/', '/dist/', '<rootDir>/test/consumers/[^/]+/'],
  modulePathIgnorePatterns: ['<rootDir>/packages/[^/]+/dist/', '<rootDir>/test/consumers/[^/]+/'],
  modulePaths: ['<rootDir>/test/node_modules'],
  moduleNameMapper: { '^@oncommit/([^/]+)(/.+)?$': '<rootDir>/packages/$1/src$2/index.ts', ...helpers },
  resolver: '<rootDir>/test/support/resolver.cjs',
  transform: { '\\.(ts|m?js)$': [require.resolve('@swc/jest'), swcOptions] },
  // Nest 12, and some of what it loads, ship ES modules only.
  transformIgnorePatterns: ['/node_modules/(?!@nestjs/|@fastify/middie/|path-to-regexp/|kysely-0.29/)', '/dist/cjs/'],
  setupFiles: ['reflect-metadata', '<rootDir>/test/sqlite-errors.cjs'],
  testEnvironment: '<rootDir>/test/support/environment.cjs',
};

/** The adapters' conformance suites once more, on the files that users install. */
const built = {
  ...source,
  displayName: 'built',
  testMatch: ['**/packages/{typeorm,prisma,drizzle,kysely,mikro-orm,knex,sequelize}/test/conformance.spec.ts'],
  modulePathIgnorePatterns: ['<rootDir>/test/consumers/[^/]+/'],
  moduleNameMapper: { '^@oncommit/([^/]+)(/.+)?$': '<rootDir>/packages/$1/dist/cjs$2/index.js', ...helpers },
  // What the build changes does not depend on the database.
  globals: { onlyDialect: 'postgres' },
};

module.exports = {
  rootDir: '..',
  // Only `npm test` is sure of a fresh build.
  projects: process.env.TEST_BUILD_IS_FRESH ? [source, built] : [source],
  globalSetup: '<rootDir>/test/support/find-servers.cjs',
  reporters: ['default', '<rootDir>/test/summary-reporter.cjs'],
  // Tests mostly wait for a database, so two cores can run three. More than four would run out of its connections.
  maxWorkers: Math.min(Math.max(availableParallelism(), 3), 4),
  testTimeout: 30_000,
  workerIdleMemoryLimit: '1500MB',
};
