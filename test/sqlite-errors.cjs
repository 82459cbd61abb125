// The SQLite driver's addon is loaded once a process, and keeps the error class of the first test file that used it.
// In later files its errors would not be instances of Error. This makes it take each file's own class.
const { existsSync } = require('node:fs');
const addon = require('./support/sqlite-addon.cjs');

if (existsSync(addon)) require(addon).isInitialized = false;
