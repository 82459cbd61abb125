// Before Node 24, each AsyncLocalStorage that has ever run costs every later promise of the process some time, and is
// never collected. A jest worker loads the packages anew for each test file, and would pile up those of them all.
const asyncHooks = require('node:async_hooks');

const made = [];

asyncHooks.AsyncLocalStorage = class AsyncLocalStorage extends asyncHooks.AsyncLocalStorage {
  constructor(...args) {
    super(...args);
    made.push(this);
  }
};

/** Turns off the storages that were made since the last call. One that runs again turns itself back on. */
function disableStorages() {
  for (const storage of made.splice(0)) storage.disable();
}

module.exports = { disableStorages };
