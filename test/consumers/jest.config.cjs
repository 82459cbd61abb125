// The slow install matrix: `npm run test:matrix`.
const { projects: _projects, ...run } = require('../jest.config.cjs');
const { source } = require('../support/jest-project.cjs');

module.exports = {
  ...run,
  ...source,
  testMatch: ['**/test/consumers/*.matrix.ts'],
  testTimeout: 1_200_000,
  maxWorkers: 1,
};
