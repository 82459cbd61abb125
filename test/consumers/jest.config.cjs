// The slow install matrix: `npm run test:matrix`.
const { projects, ...run } = require('../jest.config.cjs');

module.exports = {
  ...run,
  ...projects[0],
  testMatch: ['**/test/consumers/*.matrix.ts'],
  testTimeout: 1_200_000,
  maxWorkers: 1,
};
