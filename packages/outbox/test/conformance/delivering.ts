import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { NonRetryableError, RetryableError, TransactionContext } from '@oncommit/core';
import { AT_ONCE, fail, range } from '../bed';

export function delivering(bed) {
  it('tells the listener about its delivery', async () => {
    const app = await bed.open({ retry: AT_ONCE });
    const seen = [];
    await app.outbox.listen('e', { id: 'l' }, (_, delivery) => seen.push(delivery) === 1 && fail());
    await app.publish('e', 1, { id: 'event', key: 7, headers: { trace: 't' } });
    const [{ id }] = await app.outbox.find();
    await app.outbox.drain();
    const expected = {
      id,
      eventId: 'event',
      name: 'e',
      listener: 'l',
      key: '7',
      maxAttempts: 20,
      headers: { trace: 't' },
    };
    expect(seen).toMatchObject([1, 2].map((attempt) => ({ ...expected, attempt })));
    expect(Math.abs(seen[0].publishedAt - Date.now())).toBeLessThan(60_000);
  });

  it('keeps the writes and events of the attempt that succeeded, and of no other', async () => {
    const app = await bed.open({ retry: AT_ONCE });
    const next = await app.collect('next');
    await app.outbox.listen('e', { id: 'l' }, async (_, { attempt }) => {
      await app.write(attempt);
      await app.publish('next', attempt);
      if (attempt < 3) fail();
    });
    await app.publish('e');
    expect(await app.outbox.drain()).toEqual({ completed: 2, failed: 2, timedOut: false });
    expect([await bed.effects(), next, await app.outbox.find()]).toEqual([['3'], [3], []]);
  });

  it('acknowledges in the transaction that holds the writes', async () => {
    const app = await bed.open();
    let left;
    await app.outbox.listen('e', { id: 'l' }, async () => {
      await app.write('x');
      TransactionContext.getStore().afterCommit(async () => (left = await app.outbox.find()));
    });
    await app.publish('e');
    await app.outbox.drain();
    expect(left).toEqual([]);
  });

  it('runs a listener with no transaction, or a read-only one, when it asks', async () => {
    const app = await bed.open();
    const stores = {};
    for (const [id, transaction] of Object.entries({
      none: false,
      never: { propagation: 'NEVER' },
      read: { readOnly: true },
    })) {
      await app.outbox.listen('e', { id, transaction }, async () => {
        stores[id] = TransactionContext.getStore() !== undefined;
        await app.dataSource?.query('SELECT 1');
      });
    }
    await app.publish('e');
    expect(await app.outbox.drain()).toMatchObject({ completed: 3, failed: 0 });
    expect([stores, await app.outbox.find()]).toEqual([{ none: false, never: false, read: true }, []]);
  });

  it('does not repeat work that rollbackOnError committed', async () => {
    const app = await bed.open({ retry: AT_ONCE });
    const transaction = { rollbackOnError: false };
    await app.outbox.listen('e', { id: 'l', transaction }, () => app.write('x').then(() => fail()));
    await app.publish('e');
    await app.outbox.drain();
    expect([await bed.effects(), await app.outbox.find()]).toEqual([['x'], []]);
  });

  it('counts an attempt as failed when its transaction did not commit, though the listener returned', async () => {
    const app = await bed.open({ retry: { maxAttempts: 1 } });
    await app.outbox.listen('e', { id: 'asked' }, () => TransactionContext.getStore().setRollbackOnly());
    await app.outbox.listen('e', { id: 'caught' }, () => app.transaction(async () => fail()).catch(() => {}));
    await app.outbox.listen('e', { id: 'hook' }, () => TransactionContext.getStore().beforeCommit(() => fail()));
    await app.publish('e');
    await app.outbox.drain();
    expect(await app.outbox.stats()).toMatchObject({ dead: 3, pending: 0 });
  });

  it('lets listeners fail independently, and keeps the last error of a dead delivery', async () => {
    const app = await bed.open({ retry: { ...AT_ONCE, maxAttempts: 3 } });
    const seen = await app.collect('e');
    await app.outbox.listen('e', { id: 'broken' }, (_, { attempt }) => {
      throw new Error(`attempt ${attempt} \0`, { cause: new RangeError('root') });
    });
    await app.publish('e', { card: 'secret' });
    await app.outbox.drain();
    const dead = await app.outbox.find();
    expect(dead).toMatchObject([{ listener: 'broken', status: 'dead', attempts: 3, payload: { card: 'secret' } }]);
    expect(dead[0].error).toMatch(/attempt 3[^]*Caused by: RangeError: root/);
    expect(seen).toHaveLength(1);
    expect(bed.logs.join()).toMatch(/is dead/);
    expect(bed.logs.join()).not.toContain('secret');
  });

  it('waits between attempts as the policy says', async () => {
    const app = await bed.open();
    const delays = [];
    const retry = {
      strategy: 'exponential',
      initialDelay: '1h',
      maxDelay: '3h',
      onRetry: (_, __, ms) => delays.push(ms),
    };
    await app.outbox.listen('e', { id: 'l', retry }, () => fail());
    await app.publish('e', 1, { maxAttempts: 4 });
    const failures = [];
    for (const wait of [0, '59m', '1m', '119m', '1m', '3h', '9d']) failures.push((await app.advance(wait)).failed);
    expect(failures).toEqual([1, 0, 1, 0, 1, 1, 0]);
    expect(delays).toEqual([1, 2, 3].map((hours) => hours * 3_600_000));
  });

  it('obeys NonRetryableError and RetryableError, and survives whatever else is thrown', async () => {
    const app = await bed.open({ retry: { ...AT_ONCE, maxAttempts: 2 } });
    const errors = [
      new NonRetryableError('stop'),
      new RetryableError('later', { retryAfter: '1d' }),
      undefined,
      Object.create(null),
    ];
    await app.outbox.listen('e', { id: 'l', retry: { onRetry: (_, error) => error.message } }, (n) =>
      Promise.reject(errors[n]),
    );
    await app.publishAll('e', range(errors.length));
    await app.outbox.drain();
    const records = (await app.outbox.find()).reverse();
    expect(records.map(({ status, attempts }) => `${status} ${attempts}`)).toEqual([
      'dead 1',
      'pending 1',
      'dead 2',
      'dead 2',
    ]);
    expect(records[1].dueAt - records[1].publishedAt).toBeGreaterThanOrEqual(86_400_000);
  });

  it('reports each step on the diagnostics channel, and lets a tracer add headers and wrap the run', async () => {
    const app = await bed.open({ retry: { ...AT_ONCE, maxAttempts: 2 } });
    const steps = [];
    const note = ({ step }) => steps.push(step);
    app.engine.headerSources.add(() => ({ trace: 'ours' }));
    app.engine.interceptors.add((delivery, run) => (steps.push(delivery.headers.trace), run().catch(() => {})));
    await app.outbox.listen('e', { id: 'l' }, (good) => good || fail());
    subscribe('oncommit:outbox', note);
    for (const good of [true, false]) await app.publish('e', good).then(() => app.outbox.drain());
    unsubscribe('oncommit:outbox', note);
    expect(steps.join(' ')).toBe('stored started ours completed stored started ours retrying started ours dead');
  });

  it('delivers twice on purpose with the writes of one', async () => {
    const app = await bed.open();
    let runs = 0;
    app.engine.repeat = () => true;
    await app.outbox.listen('e', { id: 'l' }, () => app.write(++runs));
    await app.publish('e');
    await app.outbox.drain();
    expect(await bed.effects()).toEqual(['2']);
  });

  it('takes deliveries and dead letters addressed to one listener, which has the last word on failure', async () => {
    const app = await bed.open({ retry: AT_ONCE });
    await app.engine.register({
      id: 'flow',
      label: 'Flow',
      events: {},
      handle: (payload) => (payload.attempts ? fail() : app.write(payload.bytes.length)),
      retryFor: ({ attempts }) => ({ maxAttempts: attempts }),
      onExhausted: (_, { attempts }, { attempt }) => app.write(`gave up at ${attempt}`).then(() => attempts === 2),
    });
    for (const attempts of [2, 3])
      await app.engine.enqueue('flow', { name: 'timer', payload: { attempts }, delay: '1h' });
    await app.engine.enqueueDead('flow', { name: 'raw', payload: { bytes: Buffer.alloc(1_100_000) } }, 'too large');
    await app.advance('1h');
    const [letter, ...others] = await app.outbox.find({ status: 'dead' });
    expect([letter.error, others]).toMatchObject(['too large', [{ attempts: 3 }]]);
    await app.outbox.retry(letter.id).then(() => app.outbox.drain());
    expect(await bed.effects()).toEqual(['gave up at 2', '1100000']);
  });
}
