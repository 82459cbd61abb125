const { setTimeout: pause } = require('node:timers/promises');
const { TestEnvironment } = require('jest-environment-node');

/** What keeps a process alive, by the names that Node gives them. */
const WATCHED = ['Timeout', 'TCPSocketWrap', 'TCPServerWrap', 'ProcessWrap', 'MessagePort'];
/** A socket closes a little after its `end()` has resolved. */
const PATIENCE = 3000;
const REPORTER_DELAY = 250;

function countActive() {
  const active = process.getActiveResourcesInfo();
  return WATCHED.map((kind) => active.filter((other) => other === kind).length);
}

/** Fails a test file that leaves a connection, a server, a process or a timer behind. */
module.exports = class LeakCheckingEnvironment extends TestEnvironment {
  async setup() {
    await super.setup();
    // Outside a worker, the reporters share this process. Their short timers would hide as many leaked ones.
    if (!process.send) await pause(REPORTER_DELAY);
    this.before = countActive();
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
