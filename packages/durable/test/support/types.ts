// Compiled by checks.spec.ts, never run.
import { defineEvent } from '@oncommit/core';
import { defineDurableFunction, DurableFunction, trigger, type DurableRuns, type Run } from '@oncommit/durable';
import { z } from 'zod';

declare const runs: DurableRuns;
declare function is<Expected>(value: Expected): void;

const Placed = defineEvent<{ orderId: string; cents: number }>('placed');
const Approved = defineEvent<{ orderId: string; by: string }>('approved');
const Refused = defineEvent<{ orderId: string; why: string }>('refused');
const Dropped = defineEvent<{ orderId: string; why: string }>('dropped');
const Checkout = defineDurableFunction<{ orderId: string }, { total: number }>('checkout');
const Label = defineDurableFunction<number, string>('label');
const Sweep = defineDurableFunction('sweep');
const Parse = defineDurableFunction('parse', z.object({ n: z.string().transform(Number) }));

export class Shop {
  @DurableFunction(Checkout, {
    start: [trigger(Placed, 'orderId')],
    signals: [trigger(Approved, 'orderId')],
    limit: { concurrency: 1, by: 'orderId' },
  })
  async checkout({ orderId }: { orderId: string }, run: Run) {
    const total = await run.transaction('sum', async () => orderId.length, { undo: (sum) => is<number>(sum) });
    // @ts-expect-error A step that failed has no result.
    await run.step('charge', () => 'receipt', { undo: (receipt) => is<string>(receipt) });
    // @ts-expect-error Only a transaction has an isolation level.
    await run.step('call', () => {}, { isolation: 'SERIALIZABLE' });

    const answer = await run.waitFor('review', [Approved, Refused], { timeout: '3d' });
    // @ts-expect-error It may have timed out.
    is<object>(answer);
    if (!answer?.is(Approved)) throw new Error('Not approved');
    is<string>(answer.payload.by);
    const other = await run.waitFor('other', [Refused, Dropped]);
    if (!other.is(Refused)) is<string>(other.payload.why);

    is<string>(await run.child('one', Label, 1));
    is<PromiseSettledResult<string>[]>(await run.map('all', Label, [1, 2]));
    // @ts-expect-error The wrong input.
    await run.map('wrong', Label, ['1']);
    return { total };
  }

  @DurableFunction(Label, { start: [trigger(Placed, 'orderId', { payload: ({ cents }) => cents })] })
  async label(cents: number) {
    return `${cents}`;
  }

  // @ts-expect-error The event's payload is not the input.
  @DurableFunction(Label, { start: [trigger(Placed, 'orderId')] })
  async unfit(cents: number) {
    return `${cents}`;
  }

  // @ts-expect-error No such path.
  @DurableFunction(Checkout, { start: [trigger(Placed, 'order')] })
  async misspelt() {
    return { total: 0 };
  }

  // @ts-expect-error The wrong output.
  @DurableFunction(Label)
  async wrongOutput(cents: number) {
    return cents;
  }

  @DurableFunction(Parse)
  async parse({ n }: { n: number }) {
    return n;
  }
}

export async function call() {
  await runs.start(Sweep);
  await runs.start(Parse, { n: '1' });
  // @ts-expect-error It takes what the schema takes.
  await runs.start(Parse, { n: 1 });
  // @ts-expect-error The input is missing.
  await runs.start(Checkout);
  // @ts-expect-error The wrong payload.
  await runs.signal(Checkout, 'a', Approved, { orderId: 'a' });
  is<number>((await runs.result(Checkout, 'a')).total);
  is<number | undefined>((await runs.get(Parse, 'a'))?.input.n);
  await runs.cancel(Parse, 1);
  await runs.register(Parse, {}, async ({ n }) => is<number>(n));
}
