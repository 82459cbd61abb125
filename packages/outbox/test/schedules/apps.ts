import { Injectable } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { MemoryTransactionAdapter, TransactionalModule, TransactionManager } from '@oncommit/core';
import { DurableCron, Outbox, OutboxModule } from '@oncommit/outbox';
import { engineOf } from '@oncommit/outbox/internal';
import { TransactionalTester } from '@oncommit/testing';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createDatabase } from '@test/support/databases';
import { DataSource } from 'typeorm';

export const NO_LOGS = { log() {}, warn() {}, error() {} };

export function cronProvider(cron, options, handle) {
  @Injectable()
  class Jobs {
    @DurableCron(cron, options)
    tick(tick, delivery) {
      return handle(tick, delivery);
    }
  }
  return Jobs;
}

/**
 * One store for a suite, emptied after each test. `open` starts a Nest application on it whose clock reads `at`, so a
 * later one with a later clock has downtime behind it.
 */
export function useApps(kind) {
  let database, memory;
  const opened = [];
  beforeAll(async () => {
    if (kind !== 'memory') database = await createDatabase(kind);
  });
  beforeEach(() => void (memory = new MemoryTransactionAdapter()));
  afterEach(async () => {
    await Promise.all(opened.splice(0).map((app) => app.close()));
    for (const table of ['deliveries', 'listeners', 'relays', 'schedules']) {
      await database?.query(`DELETE FROM oncommit_${table}`);
    }
  });
  afterAll(() => database?.drop());

  return async function open({ at = undefined, providers = [], around = (init) => init(), ...options } = {}) {
    const dataSource = database && (await new DataSource({ ...database.typeOrm, poolSize: 5 }).initialize());
    const adapters = dataSource ? new TypeOrmTransactionAdapter(dataSource) : memory;
    const imports = [TransactionalModule.register({ adapters }), OutboxModule.register({ relay: false, ...options })];
    const nest = await Test.createTestingModule({ imports, providers }).setLogger(NO_LOGS).compile();
    const outbox = nest.get(Outbox);
    const engine = engineOf(outbox);
    const tester = new TransactionalTester(nest);
    const until = (time) => Date.parse(time) - Date.now() - engine.clockOffset;
    let closing;
    const app = {
      outbox,
      tester,
      transaction: (work) => nest.get(TransactionManager).run(work),
      /** Lives through the time between. */
      runUntil: (time) => tester.advanceTime(until(time)),
      /** Stands still for the time between. */
      jumpTo: (time) => engine.advanceTime(until(time)),
      jumpBy: (duration) => engine.advanceTime(duration),
      close: () => (closing ??= nest.close().then(() => dataSource?.destroy())),
    };
    opened.push(app);
    if (at) await app.jumpTo(at);
    await around(() => nest.init());
    return app;
  };
}
