import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { until } from '../../support/waiting';
import { openCluster, PATIENT, RELAY } from './cluster';
import { seeded } from './instance';

const ACCOUNTS = 50;
const OUTBOX = { retry: { maxAttempts: 1000, initialDelay: 20, maxDelay: 200 }, relay: RELAY };

/**
 * Three relays and some producers move `events` ordered events while faults strike. Throws unless every committed
 * event was applied exactly once, in its key's commit order, and nothing else was.
 */
export async function runChaos(options) {
  const { dialect, events, seed, crash = false, only, producerCount = 3, pace = 0, log = (_line) => {} } = options;
  const random = seeded(seed);
  const cluster = await openCluster({ dialect, random, crash, only });
  const { database, count, kinds, faults } = cluster;
  try {
    await createTables(database);
    for (const groupCommit of [1, 1, 20]) {
      cluster.startRelay(join(__dirname, 'relay.ts'), () => ({ groupCommit, outbox: OUTBOX }));
    }
    await until(async () => (await count('oncommit_listeners')) === 1, PATIENT);
    const producers = Array.from({ length: producerCount }, (_, index) =>
      cluster.startProducer(join(__dirname, 'producer.ts'), (starts) => {
        const own = seed * 1e6 + index * 1e3 + starts;
        return { seed: own, accounts: ACCOUNTS, pace, outbox: { relay: false } };
      }),
    );

    for (let round = 0; round < kinds.length || (await count('sent')) < events; round++) {
      await cluster.allReady();
      await pause(100 + random() * 700);
      const fault = cluster.faultOf(round);
      log(`${fault} (${await count('sent')} sent, ${await count('applied')} applied)`);
      await cluster.strike(fault);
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
    await cluster.close();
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
