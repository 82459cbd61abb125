import assert from 'node:assert/strict';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { createDatabase } from '../../support/databases';
import { forkTs } from '../../support/processes';
import { serverUrls } from '../../support/servers';
import { startProxy } from '../../support/tcp-proxy';
import { until } from '../../support/waiting';
import { brokers } from './brokers';

const PATIENCE = { timeout: 90_000 };
const LAST = Buffer.from('the end');

/** A service with its own process, database and way to the broker. */
async function createService(role, broker, place, cleanUp) {
  const database = await createDatabase('postgres');
  cleanUp(database.drop);
  const proxy = broker in serverUrls ? await startProxy(serverUrls[broker]) : undefined;
  if (proxy) cleanUp(proxy.close);
  const settings = JSON.stringify({ role, broker, place, databaseUrl: database.url, brokerUrl: proxy?.url });
  let child, exited;
  const kill = () => (child?.kill('SIGKILL'), exited);
  cleanUp(kill);
  const start = async () => {
    child = forkTs(join(__dirname, 'service.ts'), [settings]);
    exited = once(child, 'exit');
    assert.equal((await Promise.race([once(child, 'message'), exited]))[0], 'ready', `The ${role} did not start`);
  };
  const count = async (rows) => Number((await database.query(`SELECT count(*) FROM ${rows}`))[0].count);
  return { query: database.query, count, proxy, start, restart: () => kill().then(start) };
}

/** Each strikes while the events of its own phase are under way. `sent` and `booked` resolve part of the way in. */
function faultsOf({ sender, receiver, broker, moveLeader }) {
  const outage = async ({ proxy }) => (proxy.down(), await pause(300), proxy.up());
  const networkFaults = moveLeader
    ? {
        'move a leader while the sender is idle': () => moveLeader(),
        'move a leader while the sender sends': ({ sent }) => sent().then(moveLeader),
      }
    : {
        "cut the sender off before the broker's confirm": () => sender.proxy.cutOn('ledger.entered', { deliver: true }),
        'cut the receiver off at its acknowledgement': () => receiver.proxy.cutOn(brokers[broker].acknowledgement),
        'take the broker from both': ({ sent }) => sent().then(() => Promise.all([outage(sender), outage(receiver)])),
      };
  return {
    'kill the sender': ({ sent }) => sent().then(sender.restart),
    'kill the receiver while it receives': ({ sent }) => sent().then(receiver.restart),
    ...networkFaults,
    'kill the receiver while its workflow runs': ({ booked }) => booked().then(receiver.restart),
  };
}

/**
 * Sends `accounts * entries` events from one service to the other's workflow, with one fault in each phase, and repeats
 * every tenth message. Rejects unless each event was booked once, in the order of its account.
 */
export async function runChaos(broker, { accounts, entries, phases, log = (_line) => {} }) {
  const cleanUps: (() => unknown)[] = [];
  const cleanUp = (step) => cleanUps.unshift(step);
  try {
    const tapped: Buffer[] = [];
    const injections: Promise<unknown>[] = [];
    const { place, inject, moveLeader, close } = await brokers[broker].open((body) => {
      if (tapped.push(body) % 10 !== 0) return;
      // Half come at once, beside the original, and half long after it.
      injections.push(inject(tapped.length % 20 === 0 ? body : tapped[Math.floor(Math.random() * tapped.length)]));
    });
    cleanUp(close);
    const sender = await createService('sender', broker, place, cleanUp);
    const receiver = await createService('receiver', broker, place, cleanUp);
    const names = `'account-' || generate_series(1, ${accounts})`;
    await sender.query(`CREATE TABLE counters AS SELECT ${names} AS account, 0 AS number, 0 AS quota`);
    await receiver.query(`CREATE TABLE accounts AS SELECT ${names} AS id, 'open' AS status`);
    await receiver.query('CREATE TABLE bookings (position serial, account text, number int)');
    await Promise.all([sender.start(), receiver.start()]);

    const faults = Object.entries(faultsOf({ sender, receiver, broker, moveLeader }));
    const bookedAtLeast = (count) => until(async () => (await receiver.count('bookings')) >= count, PATIENCE);
    for (let phase = 0; phase < phases; phase++) {
      const [name, strike] = faults[phase % faults.length];
      const [from, to] = [phase, phase + 1].map((end) => Math.round((entries * end) / phases));
      const part = Math.ceil(((to - from) * accounts) / 4);
      const sentBefore = tapped.length;
      log(`${broker}: ${name} (${await receiver.count('bookings')} booked)`);
      await Promise.all([
        strike({
          sent: () => until(() => tapped.length >= sentBefore + part, { ...PATIENCE, interval: 1 }),
          booked: () => bookedAtLeast(from * accounts + part),
        }),
        sender.query('UPDATE counters SET quota = $1', [to]),
      ]);
      await bookedAtLeast(to * accounts);
    }

    // Once these last messages are dead letters and no delivery is left, no duplicate can still be on its way.
    // Kafka keeps order only within a partition, so there each account's key gets one.
    await until(async () => (await sender.count('oncommit_deliveries')) === 0, PATIENCE);
    await until(() => tapped.length >= accounts * entries, PATIENCE);
    await Promise.all(injections);
    const lastKeys = moveLeader
      ? (await sender.query('SELECT account FROM counters')).map((row) => row.account)
      : [undefined];
    await Promise.all(lastKeys.map((key) => inject(LAST, key)));
    // A leader's move can make the injector repeat a message, which then has a dead letter for each copy.
    const left = () =>
      receiver.query(`SELECT DISTINCT name, payload::json #>> '{body,v}' AS body, payload::json ->> 'key' AS key
        FROM oncommit_deliveries`);
    const ends = lastKeys.map(() => ['oncommit.dead-letter', LAST.toString('base64')]);
    await until(
      async () =>
        assert.deepEqual(
          (await left()).map(({ name, body }) => [name, body]),
          ends,
        ),
      PATIENCE,
    );

    const booked = await receiver.query(
      'SELECT account, array_agg(number ORDER BY position) AS numbers FROM bookings GROUP BY account',
    );
    const expected = Array.from({ length: entries }, (_, index) => index + 1);
    assert.equal(booked.length, accounts);
    for (const { account, numbers } of booked) assert.deepEqual(numbers, expected, `${account} booked ${numbers}`);
    return { booked: await receiver.count('bookings'), sent: tapped.length, injected: injections.length };
  } finally {
    for (const step of cleanUps) await step();
  }
}
