// One instance of an application with two schedules of every second. Each tick writes a row, and takes a while to commit.
import { setTimeout as pause } from 'node:timers/promises';
import { Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TransactionalModule } from '@oncommit/core';
import { DurableCron, DurableEventListener, Outbox, OutboxModule } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { DataSource } from 'typeorm';

const EVERY_SECOND = '* * * * * *';
const source = new DataSource({ ...JSON.parse(process.argv[2]), poolSize: 6 });

async function write(schedule, scheduledAt) {
  await source.query(`INSERT INTO ticks (name, moment) VALUES ('${schedule}', ${+new Date(scheduledAt)})`);
  process.send('written');
  await pause(150);
}

@Injectable()
class Jobs {
  @DurableCron(EVERY_SECOND, { id: 'declared', missed: 'all' })
  declared({ scheduledAt }) {
    return write('declared', scheduledAt);
  }

  @DurableEventListener('beat', { id: 'beats' })
  made(_payload, { headers }) {
    return write('made', headers['oncommit-scheduled-at']);
  }
}

@Module({
  imports: [
    TransactionalModule.registerAsync({
      useFactory: async () => ({ adapters: new TypeOrmTransactionAdapter(await source.initialize()) }),
    }),
    OutboxModule.register({ relay: { lease: '1s', pollInterval: '100ms' } }),
  ],
  providers: [Jobs],
})
class App {}

async function main() {
  const app = await NestFactory.createApplicationContext(App, { logger: false, abortOnError: false });
  await app.get(Outbox).schedule({ id: 'made', cron: EVERY_SECOND, event: 'beat', missed: 'all' });
  process.send('started');
}

process.on('disconnect', () => process.exit());
void main();
