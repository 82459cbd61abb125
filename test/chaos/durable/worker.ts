// No table here has a unique key that could refuse a repeated write, so only the library keeps a step to once.
import { setTimeout as pause } from 'node:timers/promises';
import { defineDurableFunction, DurableRuns } from '@oncommit/durable';
import { openInstance } from '../outbox/instance';
import { Approved, Debited, FATES, FEE, HOUSE, Refused, Transfer } from './transfers';

const Fee = defineDurableFunction<any, any>('fee');
const FeeRefund = defineDurableFunction<any, any>('fee-refund');

async function main() {
  const { settings, dataSource, outbox, publisher } = await openInstance();
  const runs = new DurableRuns(outbox);

  const note = (id, text) => dataSource.query(`INSERT INTO notes (run, note) VALUES (${id}, '${text}')`);
  async function book({ id, linger }, step, account, cents) {
    await dataSource.query(`INSERT INTO ledger (run, step) VALUES (${id}, '${step}')`);
    await pause(linger);
    await dataSource.query(`UPDATE accounts SET cents = cents + ${cents} WHERE id = ${account}`);
  }
  async function callBank({ id, linger }, operation, { idempotencyKey, signal }, fields = {}) {
    const body = JSON.stringify({ run: id, operation, key: idempotencyKey, ...fields });
    const response = await fetch(settings.bank, { method: 'POST', body, signal });
    await response.arrayBuffer();
    await pause(linger);
    if (!response.ok) throw new Error(response.status === 402 ? 'Declined' : 'The bank is busy');
    return idempotencyKey;
  }

  await runs.register(Fee, {}, (transfer, run) =>
    run.transaction('fee', () => book(transfer, 'fee', HOUSE, FEE), {
      undo: () => book(transfer, 'undo fee', HOUSE, -FEE),
    }),
  );

  await runs.register(Transfer, {}, async (transfer, run) => {
    const { id, fate, from, to, cents, stumbles } = transfer;
    const stumble = ({ attempt }) => {
      if (stumbles && attempt === 1) throw new Error('A failure after the write');
    };
    const debit = async (context) => {
      await book(transfer, 'debit', from, -cents);
      await publisher.publish(Debited, { id });
      stumble(context);
    };
    await run.transaction('debit', debit, {
      undo: (_, context) => book(transfer, 'undo debit', from, cents).then(() => stumble(context)),
    });

    const declined = fate === 'declined';
    const chargeKey = await run
      .step('charge', (context) => callBank(transfer, 'charge', context, { declined }), {
        retry: { retryOn: (error: Error) => error.message !== 'Declined' },
        undo: (_, context) => callBank(transfer, 'refund', context, { chargeKey: context.stepKey }),
      })
      .catch((error) => Promise.reject(new Error(error.cause.message)));

    const answer = await run.waitFor('review', [Approved, Refused], { timeout: FATES[fate].wait ?? '1h' });
    if (!answer?.is(Approved)) throw new Error(answer ? 'Refused' : 'No answer');
    await run.sleep('cool-off', 50);

    await Promise.all([
      run.transaction('credit', () => book(transfer, 'credit', to, cents - FEE), {
        undo: () => book(transfer, 'undo credit', to, FEE - cents),
      }),
      run.step('receipt', (context) => callBank(transfer, 'receipt', context)),
      // A child's undo runs at least once, so it hands its work to a run whose id is taken once.
      run.child('fee', Fee, transfer, { undo: () => runs.start(FeeRefund, transfer, { id }) }),
    ]);
    if (fate === 'failing at the end') throw new Error('Failed at the end');
    return { chargeKey, approved: answer.payload.id };
  });

  await runs.register(FeeRefund, {}, (transfer, run) =>
    run.transaction('refund', () => book(transfer, 'undo fee', HOUSE, -FEE)),
  );

  await outbox.listen(Debited, { id: 'debited' }, ({ id }) => note(id, 'debit announced'));
  for (const end of ['completed', 'failed', 'cancelled']) {
    await outbox.listen(Transfer[end], { id: end }, ({ id }: any) => note(id, end));
  }
  await outbox.start();
  process.send('ready');
}

// A connection that is cut during start-up ends the process, and the driver starts another.
main().catch(() => process.exit(1));
