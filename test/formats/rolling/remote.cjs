// Runs `shop.cjs` on the release that is built in the given folder, for the process that forked this one.
require('reflect-metadata');
const { createRequire } = require('node:module');
const { join } = require('node:path');
const { openShop } = require('./shop.cjs');

const load = createRequire(join(process.argv[2], 'package.json'));
const apps = [];

async function open(...args) {
  const shop = await openShop(load, ...args);
  return { app: apps.push(shop) - 1, methods: Object.keys(shop) };
}

process.on('message', async ({ id, app, method, args }) => {
  try {
    process.send({ id, result: await (app === undefined ? open : apps[app][method])(...args) });
  } catch ({ message, code }) {
    process.send({ id, error: { message, code } });
  }
});
process.on('disconnect', () => process.exit());
