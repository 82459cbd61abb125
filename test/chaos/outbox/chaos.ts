import assert from 'node:assert/strict';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { createDatabase } from '../../support/databases';
import { forkTs } from '../../support/processes';
import { startSilentProxy } from '../../support/silent-proxy';
import { until } from '../../support/waiting';
import { seeded } from './instance';
import { createCrashableDatabase } from './own-server';

const LEASE = 1000;
const PATIENT = { timeout: 120_000, interval: 100 };
const ACCOUNTS = 50;
const PROCESS_FAULTS = ['freeze a relay', 'kill a relay', 'kill a producer'];
const NETWORK_FAULTS = ['cut the connections', 'silence some connections', 'silence all connections'];
const OUTBOX = { retry: { maxAttempts: Infinity, initialDelay: 20, maxDelay: 200 } };

/** One role's process, started again whenever it dies. */
function supervise(file, settingsOf) {
  let starts = 0;
  const role = {
    child: undefined,
    ready: false,
    finished: false,
    start() {
      role.child = forkTs(join(__dirname, file), [JSON.stringify(settingsOf(starts++))]);
      role.child.once('message', () => (role.ready = true));
      role.child.on('exit', (code) => ((role.ready = false), (role.finished ||= code === 0) || role.start()));
    },
    kill() {
      role.ready = false;
      role.child.kill('SIGKILL');
    },
    async end() {
      role.finished = true;
      if (role.child.kill('SIGKILL')) await once(role.child, 'exit');
    },
  };
  role.start();
  return role;
}

/**
 * Three relays and some producers move `events` ordered events while faults strike. Throws unless every committed
 * event was applied exactly once, in its key's commit order, and nothing else was. With `crash` the run has a database
 * server of its own, and kills that too. `only` names the faults to keep to.
 */
export async function runChaos(options) {
  const { dialect, events, seed, crash = false, only, producerCount = 3, pace = 0, log = (_line) => {} } = options;
  const random = seeded(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const database = await (crash ? createCrashableDatabase(dialect) : createDatabase(dialect));
  // Producers have a proxy of their own, which never goes silent: an application's statements have no deadline.
  const proxies =
    dialect === 'sqlite' ? [] : [await startSilentProxy(database.url), await startSilentProxy(database.url)];
  const [relayProxy, producerProxy] = proxies;
  const through = (proxy) => (proxy ? { type: dialect, url: proxy.url } : database.typeOrm);
  const count = async (table) => Number((await database.query(`SELECT count(*) AS n FROM ${table}`))[0].n);
  const roles = [];
  const kinds = only ?? [
    ...PROCESS_FAULTS,
    ...(relayProxy ? NETWORK_FAULTS : []),
    ...(crash ? ['crash the database'] : []),
  ];
  const faults = Object.fromEntries(kinds.map((fault) => [fault, 0]));
  try {
    await createTables(database);
    const relay = { lease: LEASE, pollInterval: 100 };
    const relays = [1, 1, 20].map((groupCommit) =>
      supervise('relay.ts', () => ({ typeOrm: through(relayProxy), groupCommit, outbox: { ...OUTBOX, relay } })),
    );
    roles.push(...relays);
    await until(async () => (await count('oncommit_listeners')) === 1, PATIENT);
    const producers = Array.from({ length: producerCount }, (_, index) =>
      supervise('producer.ts', (starts) => {
        const own = seed * 1e6 + index * 1e3 + starts;
        return { typeOrm: through(producerProxy), seed: own, accounts: ACCOUNTS, pace, outbox: { relay: false } };
      }),
    );
    roles.push(...producers);
    // Faults that came faster than processes start would leave nothing running.
    const allReady = () => until(() => roles.every((role) => role.ready), PATIENT);

    // The relays must get over a silence by themselves, before a kill or a cut does it for them.
    const silence = async (how, chosen?) => {
      relayProxy.silence(how, chosen);
      await pause(LEASE / 2);
      const [{ last }] = await database.query('SELECT max(id) AS last FROM oncommit_deliveries');
      await until(async () => (await count(`oncommit_deliveries WHERE id <= ${last ?? 0}`)) === 0, PATIENT);
    };
    const strike = {
      'kill a relay': () => pick(relays).kill(),
      'kill a producer': () => pick(producers).kill(),
      'cut the connections': () => proxies.forEach((proxy) => proxy.cut()),
      'silence some connections': () => silence({}, () => random() < 0.4),
      'silence all connections': () => silence({ serverGone: true }),
      'crash the database': () => database.crash(),
      async 'freeze a relay'() {
        const { child } = pick(relays);
        child.kill('SIGSTOP');
        await pause(LEASE * 1.6);
        child.kill('SIGCONT');
      },
    };
    // Every kind strikes once before chance takes over.
    for (let round = 0; round < kinds.length || (await count('sent')) < events; round++) {
      await allReady();
      await pause(100 + random() * 700);
      const fault = kinds[round] ?? pick(kinds);
      faults[fault]++;
      log(`${fault} (${await count('sent')} sent, ${await count('applied')} applied)`);
      await strike[fault]();
    }
    const busy = () => producers.filter((role) => !role.finished);
    await until(() => busy().map(({ child }) => child.send('finish', () => {})).length === 0, PATIENT);
    await until(async () => (await count('oncommit_deliveries')) === 0, PATIENT);

    const sent = await database.query('SELECT account, turn, tag FROM sent ORDER BY account, turn');
    const applied = await database.query('SELECT account, turn, tag FROM applied ORDER BY account, id');
    assert.ok(sent.length >= events);
    assert.equal(JSON.stringify(firstDifference(sent, applied)), undefined);
    return { committed: sent.length, applied: applied.length, faults };
  } finally {
    await Promise.all(roles.map((role) => role.end()));
    await Promise.all(proxies.map((proxy) => proxy.close()));
    await database.drop();
  }
}

async function createTables({ dialect, query }) {
  const serial = { postgres: 'serial', mysql: 'integer AUTO_INCREMENT', sqlite: 'integer' }[dialect];
  if (dialect === 'sqlite') await query('PRAGMA journal_mode = WAL');
  await query('CREATE TABLE accounts (id integer PRIMARY KEY, turn integer)');
  await query(`INSERT INTO accounts VALUES ${Array.from({ length: ACCOUNTS }, (_, id) => `(${id}, 0)`)}`);
  for (const table of ['sent', 'applied']) {
    await query(`CREATE TABLE ${table} (id ${serial} PRIMARY KEY, account integer, turn integer, tag integer)`);
  }
}

function firstDifference(sent, applied) {
  for (let at = 0; at < Math.max(sent.length, applied.length); at++) {
    if (JSON.stringify(sent[at]) !== JSON.stringify(applied[at])) return { sent: sent[at], applied: applied[at] };
  }
}
