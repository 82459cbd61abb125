import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TransactionalModule, TransactionManager } from '@oncommit/core';
import { Outbox, OutboxModule } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { defineWorkflow, Workflow, WorkflowEngine, WorkflowModule } from '@oncommit/workflow';
import { typeOrmStore } from '@oncommit/workflow/typeorm';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { countdown, drainOf, POOL } from '../durable/scenarios';
import { serve } from '../harness';
import { INSERT, openPool } from '../outbox/scenarios';

@Entity('jobs')
class Job {
  @PrimaryGeneratedColumn() id: number;
  @Column({ type: 'varchar' }) status: string;
}

void serve(async ({ url, prepare = false }) => {
  const observer = await openPool(url, 1);
  const settings = { url, poolSize: POOL, extra: { idleTimeoutMillis: 0 }, entities: [Job], synchronize: true };
  const dataSource = await new DataSource({ type: 'postgres', ...settings }).initialize();
  const returns = countdown();
  const insert = ({ id }) => dataSource.query(INSERT, [id]);
  const flow = defineWorkflow({
    name: 'job',
    initial: 'first',
    states: { first: {}, second: {}, third: {}, done: { final: true } },
    transitions: [
      { from: 'first', auto: true, to: 'second', action: insert },
      { from: 'second', auto: true, to: 'third', action: insert },
      { from: 'third', auto: true, to: 'done', action: (step) => insert(step).then(returns.tick) },
    ],
  });

  @Workflow(flow, { store: typeOrmStore(Job, 'status'), concurrency: 200 })
  class Jobs {}

  @Module({
    imports: [
      TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource, prepare ? { prepare } : {}) }),
      OutboxModule.register({ relay: { connections: POOL - 1 } }),
      WorkflowModule.register(),
    ],
    providers: [Jobs],
  })
  class App {}
  const app = await NestFactory.createApplicationContext(App, { logger: ['error', 'warn'] });
  const [outbox, engine, manager] = [app.get(Outbox), app.get(WorkflowEngine), app.get(TransactionManager)];
  await outbox.stop();

  return {
    drain: drainOf(observer, {
      returns,
      unfinished: `SELECT 1 FROM jobs WHERE status <> 'done'`,
      completed: `SELECT 1 FROM jobs WHERE status = 'done'`,
      store: (inputs) =>
        manager.run(async () => {
          for (let left = inputs.length; left > 0; left--) await engine.start(flow, {});
        }),
      async release() {
        const start = performance.now();
        await outbox.start();
        return start;
      },
      hold: () => outbox.stop(),
    }),
    close: () => app.close().then(() => dataSource.destroy()),
  };
});
