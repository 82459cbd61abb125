import { join } from 'node:path';
import { inspect } from 'node:util';
import { until } from '../../support/waiting';
import { openCluster, PATIENT, RELAY } from '../outbox/cluster';
import { seeded } from '../outbox/instance';
import { audit } from './audit';
import { startBank } from './bank';
import { ACCOUNTS, planTransfers, requestsFor } from './transfers';

const OUTBOX = { retry: { maxAttempts: 1000, initialDelay: 20, maxDelay: 200 }, relay: RELAY };

/**
 * Three workers carry out `runs` transfers, `wave` at a time, and a fault strikes in the middle of each wave. Throws
 * unless every transaction step is there once, every outside call had one key, and every run that did not complete is
 * fully undone. The seed fixes the transfers and the faults, but not how the processes interleave.
 */
export async function runDurableChaos(options) {
  const { dialect, runs, seed, wave = 50, crash = false, only, log = (_line) => {} } = options;
  const random = seeded(seed);
  const transfers = planTransfers(runs, random);
  const cluster = await openCluster({ dialect, random: seeded(seed + 1), crash, only });
  const { database, count, faults } = cluster;
  const bank = await startBank(seeded(seed + 2));
  try {
    await createTables(database);
    for (let started = 0; started < 3; started++) {
      cluster.startRelay(join(__dirname, 'worker.ts'), () => ({ bank: bank.url, outbox: OUTBOX }));
    }
    await cluster.allReady();
    cluster.startProducer(join(__dirname, 'producer.ts'), () => ({ outbox: { relay: false } }));
    const ended = () => count(`oncommit_durable_runs WHERE fn = 'transfer' AND finished_at IS NOT NULL`);

    for (let round = 0; round * wave < runs; round++) {
      const first = round * wave;
      await cluster.allReady();
      // The last wave may still be recovering, but the backlog does not grow.
      await until(async () => (await ended()) >= first - wave, PATIENT);
      const members = transfers.slice(first, first + wave);
      const rows = requestsFor(members, random).map((request) => `('${JSON.stringify(request)}')`);
      await database.query(`INSERT INTO requests (body) VALUES ${rows}`);
      // Nearly every run books at least two entries, so each wave comes to this many.
      const entries = 1 + random() * members.length * 1.2;
      await until(async () => (await count(`ledger WHERE run >= ${first}`)) >= entries, { ...PATIENT, interval: 10 });
      const fault = cluster.faultOf(round);
      await cluster.strike(fault);
      log(`${fault} (${await ended()} of ${first + members.length} runs have ended)`);
    }
    await untilIdle(database);

    const { problems, ...summary } = await audit(database, bank, transfers);
    if (problems.length > 0) throw new Error(`${problems.length} problems:\n${problems.slice(0, 20).join('\n')}`);
    return { ...summary, faults };
  } finally {
    await cluster.close();
    await bank.close();
  }
}

/**
 * A run that is stranded has no delivery that will soon be due, so this comes to an end and the audit names the run. An
 * hour's deadline may outlive its wait, since a withdrawal passes over a locked row.
 */
async function untilIdle({ query }) {
  await until(async () => {
    const left = await query(`SELECT 'request' AS name, NULL AS listener, 0 AS state, NULL AS error FROM requests
      UNION ALL SELECT name, listener, state, error FROM oncommit_deliveries WHERE due_at < ${Date.now() + 30 * 60_000}`);
    if (left.length > 0) throw new Error(`${left.length} are left: ${inspect(left.slice(0, 10))}`);
  }, PATIENT);
}

async function createTables({ dialect, query }) {
  const id = `id ${{ postgres: 'serial', mysql: 'integer AUTO_INCREMENT', sqlite: 'integer' }[dialect]} PRIMARY KEY`;
  if (dialect === 'sqlite') await query('PRAGMA journal_mode = WAL');
  await query('CREATE TABLE accounts (id integer PRIMARY KEY, cents integer)');
  await query(`INSERT INTO accounts VALUES ${Array.from({ length: ACCOUNTS + 1 }, (_, account) => `(${account}, 0)`)}`);
  await query(`CREATE TABLE requests (${id}, body text)`);
  await query(`CREATE TABLE ledger (${id}, run integer, step varchar(20))`);
  await query(`CREATE TABLE notes (${id}, run integer, note varchar(20))`);
}
