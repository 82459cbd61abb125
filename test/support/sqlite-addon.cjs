const { join } = require('node:path');

/** The SQLite driver's native addon. `npm test` compiles it; tests that need no database run without it. */
module.exports = join(__dirname, '..', 'node_modules', 'better-sqlite3', 'build', 'Release', 'better_sqlite3.node');
