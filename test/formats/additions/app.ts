// The application of `../app.ts` with tenants, jobs and durable functions, which are stored since format 2. Its names are
// stored in the dumps: do not change those.
import { Injectable } from '@nestjs/common';
import { defineEvent, NonRetryableError, TransactionContext } from '@oncommit/core';
import { defineDurableFunction, DurableFunction, DurableModule } from '@oncommit/durable';
import { deadLetterOf, DurableCron, DurableEventListener } from '@oncommit/outbox';
import { A_CENTURY, startApp } from '../app';

export const Approved = defineEvent<{ by: string }>('approved');
export const Invoiced = defineEvent<any>('invoiced', undefined, {
  version: 2,
  upcast: { 1: ({ cents }) => ({ amount: cents }) },
});
export const Refund = defineDurableFunction<any, any>('refund');
const Part = defineDurableFunction<string, string>('part');

/** `intercept` sees each job, imported record and outside call first, and may throw. Effects name their tenant. */
export function startTenantApp(database, intercept, outbox = {}) {
  return startApp(database, intercept, { relay: false, ...outbox }, {}, (write) => {
    const record = async (name) => void (await write(`${TransactionContext.tenant ?? 'nobody'}: ${name}`));

    @Injectable()
    class Jobs {
      @DurableCron('0 3 * * *', { id: 'nightly', timeZone: 'Europe/Berlin' })
      nightly({ scheduledAt }) {
        return record(`nightly ${scheduledAt.toISOString()}`);
      }

      @DurableEventListener('report', { id: 'reports' })
      report({ name }, { headers }) {
        return record(`${name} ${headers['oncommit-scheduled-at']}`);
      }

      @DurableEventListener('call', {
        id: 'calls',
        limit: { rate: { max: 1, per: '10m' }, concurrency: 2, by: 'host', perTenant: true },
      })
      call({ host, n }) {
        return record(`call ${host} ${n}`);
      }

      @DurableEventListener('changed', { id: 'reindex', key: 'id', debounce: '10m' })
      reindex({ n }) {
        return record(`reindex ${n}`);
      }

      @DurableEventListener(Invoiced, { id: 'invoices' })
      invoice({ amount }) {
        return record(`invoice ${amount}`);
      }

      @DurableEventListener(deadLetterOf<any>('jobs'), { id: 'gave-up' })
      gaveUp({ payload }) {
        return record(`gave up ${payload.name}`);
      }

      @DurableFunction(Refund, { keep: A_CENTURY, retry: { maxAttempts: 2, initialDelay: '10m' } })
      async refund({ fate, rich }, run) {
        const step = (name) => record(`${run.id} ${name}`);
        const call = (name) => async (context) => void (await intercept({ name: `${run.id} ${name}` }, context));
        const reserved = await run.transaction('reserve', () => step('reserve').then(() => rich), {
          undo: async (_, context) => (await call('release')(context), step('release')),
        });
        await run.step('bank', call('bank'));
        run.progress(fate);
        if (fate === 'fails') throw new NonRetryableError('refused');
        if (fate === 'sleeps' || fate === 'is signalled early') await run.sleep('cool-off', '20m');
        const timeout = { waits: A_CENTURY, 'is signalled early': A_CENTURY, 'times out': '30m' }[fate];
        const answer = timeout && (await run.waitFor('review', [Approved], { timeout }));
        const parts = fate === 'maps' ? await run.map('parts', Part, ['quick', 'slow']) : undefined;
        await run.transaction('book', () => step('book'));
        return { reserved, by: answer?.payload.by, parts: parts?.map(({ value }) => value) };
      }

      @DurableFunction(Part, { keep: A_CENTURY })
      async part(name, run) {
        if (name === 'slow') await run.sleep('wait', '20m');
        await run.transaction('part', () => record(`part ${name}`));
        return name;
      }
    }

    return { imports: [DurableModule.register()], providers: [Jobs] };
  });
}
