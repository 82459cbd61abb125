import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { createDatabase } from '../../support/databases';
import { forkTs } from '../../support/processes';
import { startSilentProxy } from '../../support/silent-proxy';
import { until } from '../../support/waiting';
import { createCrashableDatabase } from './own-server';

const LEASE = 1000;
export const RELAY = { lease: LEASE, pollInterval: 100 };
export const PATIENT = { timeout: 120_000, interval: 100 };
const PROCESS_FAULTS = ['freeze a relay', 'kill a relay', 'kill a producer'];
const NETWORK_FAULTS = ['cut the connections', 'silence some connections', 'silence all connections'];

/** One role's process, started again whenever it dies. */
function supervise(file, settingsOf) {
  let starts = 0;
  const role = {
    child: undefined,
    ready: false,
    finished: false,
    start() {
      role.child = forkTs(file, [JSON.stringify(settingsOf(starts++))]);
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
 * A database, the relays and producers that work on it, and the faults that can strike them. With `crash` it has a
 * database server of its own, and kills that too. `only` names the faults to keep to.
 */
export async function openCluster({ dialect, random, crash, only }) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const database = await (crash ? createCrashableDatabase(dialect) : createDatabase(dialect));
  // Producers have a proxy of their own, which never goes silent: an application's statements have no deadline.
  const proxies =
    dialect === 'sqlite' ? [] : [await startSilentProxy(database.url), await startSilentProxy(database.url)];
  const [relayProxy, producerProxy] = proxies;
  const count = async (table) => Number((await database.query(`SELECT count(*) AS n FROM ${table}`))[0].n);
  const [relays, producers] = [[], []];
  const starter = (roles, proxy) => (file, settingsOf) => {
    const typeOrm = proxy ? { type: dialect, url: proxy.url } : database.typeOrm;
    roles.push(supervise(file, (starts) => ({ typeOrm, ...settingsOf(starts) })));
    return roles.at(-1);
  };
  const kinds = only ?? [
    ...PROCESS_FAULTS,
    ...(relayProxy ? NETWORK_FAULTS : []),
    ...(crash ? ['crash the database'] : []),
  ];
  const faults = Object.fromEntries(kinds.map((fault) => [fault, 0]));

  // The relays must get over a silence by themselves, before a kill or a cut does it for them.
  const silence = async (how, chosen?) => {
    relayProxy.silence(how, chosen);
    await pause(LEASE / 2);
    const [{ last }] = await database.query('SELECT max(id) AS last FROM oncommit_deliveries');
    await until(async () => (await count(`oncommit_deliveries WHERE id <= ${last ?? 0}`)) === 0, PATIENT);
  };
  const strikes = {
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

  return {
    database,
    count,
    kinds,
    /** How often each kind has struck. */
    faults,
    startRelay: starter(relays, relayProxy),
    startProducer: starter(producers, producerProxy),
    /** Faults that came faster than processes start would leave nothing running. */
    allReady: () => until(() => [...relays, ...producers].every((role) => role.ready), PATIENT),
    /** Every kind strikes once before chance takes over. */
    faultOf: (round) => kinds[round] ?? pick(kinds),
    async strike(fault) {
      faults[fault]++;
      await strikes[fault]();
    },
    async close() {
      await Promise.all([...relays, ...producers].map((role) => role.end()));
      await Promise.all(proxies.map((proxy) => proxy.close()));
      await database.drop();
    },
  };
}
