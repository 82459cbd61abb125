// Freezes today's stored format: `node test/support/run-ts.cjs test/formats/write-dumps.ts <format number>`.
// A released format's dumps never change. A new format gets a new folder.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NonRetryableError, TransactionalEventPublisher } from '@oncommit/core';
import { Outbox } from '@oncommit/outbox';
import { WorkflowEngine } from '@oncommit/workflow';
import { createDatabase, dialects } from '../support/databases';
import { latch, until } from '../support/waiting';
import { halfFinishedTenantWork } from './additions/half-finished';
import { A_CENTURY, orderFlow, Paid, RICH, startApp } from './app';
import { dumpers } from './dumpers';

async function createTables(database) {
  const serial = { postgres: 'serial', mysql: 'integer AUTO_INCREMENT', sqlite: 'integer' }[database.dialect];
  await database.query(`CREATE TABLE effects (id ${serial} PRIMARY KEY, name varchar(50) NOT NULL)`);
  await database.query('CREATE TABLE orders (id varchar(50) PRIMARY KEY, state varchar(50))');
}

async function halfFinishedWork(database) {
  const hanging = latch();
  const { app, work, importRecords } = await startApp(database, ({ name }) => {
    if (name === 'dead') throw new NonRetryableError('refused');
    if (name === 'retrying' || name === 'record 3') throw new Error('not yet');
    return name === 'running' && (hanging.open(), latch().opened);
  });
  const [events, outbox, engine] = [app.get(TransactionalEventPublisher), app.get(Outbox), app.get(WorkflowEngine)];
  const job = (name, options = {}) => events.publish('job', { name }, { id: name, ...options });

  await work.charge('first');
  await importRecords().catch(() => 'stopped after its first batch');
  for (const id of ['deferring', 'expiring', 'paying', 'shipping', 'done']) await engine.start(orderFlow, { id });
  for (const id of ['expiring', 'paying', 'shipping', 'done'])
    await engine.send(orderFlow, id, 'submit', undefined, { idempotencyKey: 'once' });
  for (const id of ['deferring', 'done']) await events.publish(Paid, { id });
  await job('completed');
  await job('retrying');
  await job('dead', { key: 'held é' });
  await job('behind the dead', { key: 'held é' });
  await job('delayed', { delay: '20m' });
  await job('far off', { delay: A_CENTURY });
  await job('cancelled', { delay: '1m' });
  await outbox.cancel((await outbox.find({ eventId: 'cancelled' }))[0].id);
  await outbox.drain();
  await events.publish(Paid, { id: 'done' });
  await outbox.drain();

  await job('running');
  await hanging.opened;
  for (const listener of ['jobs', 'workflow:order']) await outbox.pause(listener);
  for (const n of [1, 2, 3]) await job(`ordered ${n}`, { key: 'line', priority: n });
  await events.publish('job', RICH, { headers: { tenant: 't' } });
  await events.publish(Paid, { id: 'paying' });
  await engine.send(orderFlow, 'shipping', Paid, { id: 'shipping' });
  await until(async () => (await outbox.stats()).running === 1);
  // As its instance's lease would be, had the process been killed a while ago.
  await database.query('UPDATE oncommit_relays SET expires_at = 0');
}

async function main(format) {
  // A stored error has its stack, which would name this machine's paths.
  Error.stackTraceLimit = 0;
  const folder = join(__dirname, format);
  mkdirSync(folder, { recursive: true });
  for (const dialect of dialects) {
    for (const [name, fill] of [
      [dialect, halfFinishedWork],
      [`${dialect}-additions`, halfFinishedTenantWork],
    ] as const) {
      const database = await createDatabase(dialect);
      await createTables(database);
      await fill(database);
      const dump = `-- Written at ${new Date().toISOString()}\n${await dumpers[dialect](database)}\n`;
      writeFileSync(join(folder, `${name}.sql`), dump, { flag: 'wx' });
      await database.drop();
    }
  }
  process.exit();
}

void main(process.argv[2]);
