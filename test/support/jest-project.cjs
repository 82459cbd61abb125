const { join } = require('node:path');
const swcOptions = require('./swc-options.cjs');

const helpers = { '^@test/(.+)$': '<rootDir>/test/$1.ts' };

/** The jest project that runs tests on the source. */
const source = {
  rootDir: join(__dirname, '..', '..'),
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

module.exports = { source, helpers };
