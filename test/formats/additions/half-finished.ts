import { NonRetryableError, TransactionalEventPublisher, TransactionContext } from '@oncommit/core';
import { DurableRuns } from '@oncommit/durable';
import { Outbox } from '@oncommit/outbox';
import { WorkflowEngine } from '@oncommit/workflow';
import { orderFlow, RICH } from '../app';
import { Approved, Invoiced, Refund, startTenantApp } from './app';

const FATES = {
  completed: 'completes',
  retrying: 'completes',
  sleeping: 'sleeps',
  waiting: 'waits',
  signalled: 'is signalled early',
  expiring: 'times out',
  mapping: 'maps',
  undoing: 'fails',
  stuck: 'fails',
  cancelling: 'waits',
};

/** Two tenants leave the same work half done, under the same ids. */
export async function halfFinishedTenantWork(database) {
  const { app, work, importRecords } = await startTenantApp(database, ({ name }) => {
    if (['dead', 'stuck release'].includes(name)) throw new NonRetryableError('refused');
    if (['record 3', 'retrying bank', 'undoing release'].includes(name)) throw new Error('not yet');
  });
  const [events, outbox, engine] = [app.get(TransactionalEventPublisher), app.get(Outbox), app.get(WorkflowEngine)];
  const runs = app.get(DurableRuns);
  const forEachTenant = async (act) => {
    for (const tenant of ['a', 'é b']) await TransactionContext.withTenant(tenant, () => act(tenant));
  };

  await outbox.pause('gave-up');
  await forEachTenant(async (tenant) => {
    await work.charge('first');
    await importRecords().catch(() => 'stopped after its first batch');
    await engine.start(orderFlow, { id: `of ${tenant}` });
    await engine.send(orderFlow, `of ${tenant}`, 'submit', undefined, { idempotencyKey: 'once' });
    await events.publish('job', { name: 'dead' }, { id: 'dead' });
    await outbox.schedule({ id: 'report', cron: '0 8 * * *', event: 'report', payload: { name: 'report' } });
    for (const n of [1, 2]) await events.publish('changed', { id: 1, n });
    for (const n of [1, 2]) for (const host of 'xy') await events.publish('call', { host, n });
    for (const [id, fate] of Object.entries(FATES)) await runs.start(Refund, { fate, rich: RICH }, { id });
    for (const id of ['signalled', 'unstarted']) await runs.signal(Refund, id, Approved, { by: tenant });
  });
  await outbox.drain();

  await forEachTenant(async () => {
    await events.publish(Invoiced, { amount: 900 });
    await runs.cancel(Refund, 'cancelling', { reason: 'changed my mind' });
    await runs.start(Refund, { fate: 'completes' }, { id: 'delayed', delay: '20m' });
  });
}
