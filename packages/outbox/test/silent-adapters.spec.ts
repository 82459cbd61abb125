import { Logger } from '@nestjs/common';
import { TransactionalEventPublisher, TransactionManager } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { startSilentProxy } from '@test/support/silent-proxy';
import { until } from '@test/support/waiting';
import * as orms from '@test/support/orms';

const DUE = new Date('2026-07-01T12:00:00Z');
/** A fail-over, and then an INSERT that the server gets, so that the next try waits for that session to be ended. */
const FAULTS = [{ serverGone: true }, { deliver: true }];
const QUIET = { mikroOrm: { driverOptions: { log: { warn() {} } } } };

beforeAll(() => Logger.overrideLogger(false));

async function deliverThroughFaults(dialect, name, { lease = 1000, beforeWrite = async () => {} } = {}) {
  const database = await createDatabase(dialect);
  await database.query('CREATE TABLE bills (id integer PRIMARY KEY, due timestamp NULL)');
  const proxy = await startSilentProxy(database.url);
  const proxied = { ...database, url: proxy.url, typeOrm: { type: dialect, url: proxy.url } };
  const orm = await orms[name](proxied, QUIET[name]);
  const manager = new TransactionManager({ adapters: orm.adapter });
  const outbox = new Outbox(manager, { relay: { lease, pollInterval: 100 }, retry: { maxAttempts: 1 } });
  try {
    await manager.runtime.start();
    await outbox.listen('e', { id: 'l' }, async () => {
      await beforeWrite();
      if (proxy.silenced < FAULTS.length) proxy.silenceOn(/insert into \W?bills/i, FAULTS[proxy.silenced]);
      await orm.write(1, DUE);
    });
    await outbox.start();
    await new TransactionalEventPublisher(manager).publish('e');
    await until(async () => expect(await database.query('SELECT error FROM oncommit_deliveries')).toHaveLength(0));
    return { rows: (await database.query('SELECT id FROM bills')).length, silenced: proxy.silenced };
  } finally {
    await outbox.stop();
    manager.runtime.stop();
    await orm.close();
    await proxy.close();
    await database.drop();
  }
}

// Dropping a connection, and naming its session to the server, are each adapter's own work.
describeEachDialect(
  "a listener's connection that goes silent",
  (dialect) => {
    // One at a time: seven relays on one event loop can hold each other's renewals past so short a lease.
    it.each(Object.keys(orms))('is dropped under %s, and its locks are freed', async (name) => {
      expect(await deliverThroughFaults(dialect, name)).toEqual({ rows: 1, silenced: FAULTS.length });
    });
  },
  ['postgres', 'mysql'],
);

describeEachDialect(
  'a session that goes silent late in a second',
  (dialect) => {
    // MySQL counts the seconds that have begun, so it says 2 of a session that has been idle for a lease of 1.5.
    it('is ended, though the server may say that it was idle before the listener had it', async () => {
      const beforeWrite = () => until(() => Math.floor((Date.now() % 1000) / 100) === 6);
      const outcome = await deliverThroughFaults(dialect, 'knex', { lease: 1500, beforeWrite });
      expect(outcome).toEqual({ rows: 1, silenced: FAULTS.length });
    });
  },
  ['mysql'],
);
