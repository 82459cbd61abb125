// Runs before jest collects tests, since a suite must know at once whether to skip.
const { connect } = require('node:net');
const urls = require('./server-urls.cjs');

function isListening(url) {
  const { hostname, port } = new URL(url);
  return new Promise((resolve) => {
    const socket = connect({ host: hostname, port: Number(port), timeout: 2000 });
    const answer = (listening) => () => (socket.destroy(), resolve(listening));
    socket.on('connect', answer(true)).on('error', answer(false)).on('timeout', answer(false));
  });
}

async function isMariadb(url) {
  const client = await require('mysql2/promise').createConnection(url);
  const [[{ version }]] = await client.query('SELECT VERSION() AS version').finally(() => client.end());
  return /mariadb/i.test(version);
}

module.exports = async () => {
  // The AWS SDK would print a notice about Node 20 in the middle of the run.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const reachable = [];
  const wanted = process.env.TEST_WITHOUT_SERVERS ? [] : Object.entries(urls);
  for (const [name, url] of wanted) if (await isListening(url)) reachable.push(name);
  process.env.TEST_REACHABLE_SERVERS = reachable.join(',');
  // A server that does not let us in is for its suites to report.
  const mariadb = reachable.includes('mysql') && (await isMariadb(urls.mysql).catch(() => false));
  process.env.TEST_MYSQL_FLAVOUR = mariadb ? 'mariadb' : 'mysql';
};
