const { setTimeout: pause } = require('node:timers/promises');
const { runInContext } = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');
const { disableStorages } = require('./storages.cjs');

/** What keeps a process alive, by the names that Node gives them. */
const WATCHED = ['Timeout', 'TCPSocketWrap', 'TCPServerWrap', 'ProcessWrap', 'MessagePort'];
/** A socket closes a little after its `end()` has resolved. */
const PATIENCE = 3000;
const REPORTER_DELAY = 250;

/** Built-ins that nothing replaces on `globalThis`. Fake timers replace `Date` and `performance`. */
const BUILT_INS =
  `Array ArrayBuffer BigInt Boolean Buffer Error Function JSON Map Math Number Object Promise Reflect RegExp
  Set String Symbol TypeError Uint8Array WeakMap WeakSet isFinite isNaN parseFloat parseInt`.split(/\s+/);

function countActive() {
  const active = process.getActiveResourcesInfo();
  return WATCHED.map((kind) => active.filter((other) => other === kind).length);
}

/** Fails a test file that leaves a connection, a server, a process or a timer behind. */
module.exports = class LeakCheckingEnvironment extends TestEnvironment {
  async setup() {
    await super.setup();
    // In a vm context each read of a global calls into Node, and no engine optimises that. A variable is read directly.
    runInContext(`let { ${BUILT_INS} } = globalThis;`, this.getVmContext());
    // Outside a worker, the reporters share this process. Their short timers would hide as many leaked ones.
    if (!process.send) await pause(REPORTER_DELAY);
    this.before = countActive();
  }

  async teardown() {
    await super.teardown();
    disableStorages();
  }

  async handleTestEvent({ name }, state) {
    if (name !== 'run_finish') return;
    const deadline = Date.now() + PATIENCE;
    let leaks;
    while ((leaks = this.leaks()).length > 0 && Date.now() < deadline) await pause(20);
    if (leaks.length === 0) return;
    const peers = process._getActiveHandles().flatMap(({ remotePort }) => remotePort ?? []);
    const ports = peers.length > 0 ? ` The open sockets lead to the ports ${peers.join(', ')}.` : '';
    state.unhandledErrors.push(
      new Error(`This file leaked ${leaks.join(' and ')}.${ports} Run it with --detectOpenHandles to see where.`),
    );
  }

  leaks() {
    const extra = countActive().map((count, at) => count - this.before[at]);
    return extra.flatMap((count, at) => (count > 0 ? `${count} ${WATCHED[at]}` : []));
  }
};
