// Counts the round trips of a publisher and its relay, at a proxy of its own. Polls and renewals are left out.
import { Logger } from '@nestjs/common';
import { TransactionalEventPublisher, TransactionManager } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { setTimeout as pause } from 'node:timers/promises';
import { DataSource } from 'typeorm';
import { startCountingProxy } from '../../support/counting-proxy';
import { latch } from '../../support/waiting';
import { serve } from '../harness';

/** Long enough for a relay to finish what follows a listener's call. */
const SETTLE_MS = 50;

serve(async ({ typeOrm }) => {
  Logger.overrideLogger(['error', 'warn']);
  const proxy = await startCountingProxy(typeOrm.url);
  const dataSource = await new DataSource({ ...typeOrm, url: proxy.url, poolSize: 10 }).initialize();
  await dataSource.query('CREATE TABLE effects (n integer)');
  const manager = new TransactionManager({ adapters: new TypeOrmTransactionAdapter(dataSource) });
  const publisher = new TransactionalEventPublisher(manager);
  const outbox = new Outbox(manager, { relay: { lease: '1h', pollInterval: '1h' } });
  const write = () => dataSource.query('INSERT INTO effects (n) VALUES (1)');
  let heard;
  await outbox.listen('job', { id: 'bench' }, () => write().then(() => heard()));
  await outbox.start();

  /** The trips for each event of one transaction that writes a row and publishes `count` of them. */
  async function trips({ count, keys }) {
    const all = latch();
    let left = count;
    heard = () => --left === 0 && all.open();
    const before = proxy.counts.roundTrips;
    await manager.run(async () => {
      await write();
      for (let n = 0; n < count; n++) await publisher.publish('job', n, { key: keys && n % keys });
    });
    await all.opened.then(() => pause(SETTLE_MS));
    return (proxy.counts.roundTrips - before) / count;
  }

  return {
    trips,
    async close() {
      await outbox.stop();
      await dataSource.destroy();
      await proxy.close();
    },
  };
});
