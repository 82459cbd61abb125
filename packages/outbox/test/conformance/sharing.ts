import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { TransactionContext } from '@oncommit/core';
import { latch, until } from '@test/support/waiting';
import { range } from '../bed';

const MIB = 1024 * 1024;

/** Makes suspects of a listener's deliveries, as if they were taken back from an instance that crashed. */
async function abandon({ engine }, listener) {
  await engine.store.queue.claim({ listener, token: 'crashed.1', limit: 100, bytes: 100 * MIB });
  await engine.store.queue.recover('crashed.1');
}

export function sharing(bed) {
  it('groups only deliveries of one context, and restores it around their commit', async () => {
    const tenant = new AsyncLocalStorage();
    const app = await bed.open({
      context: { capture: () => tenant.getStore(), restore: (value, run) => tenant.run(value, run) },
    });
    const commits = new Map();
    await app.outbox.listen('e', { id: 'l', groupCommit: 10, concurrency: 1 }, async (n) => {
      const { transaction } = app.engine.database.currentScope();
      await app.write(n);
      TransactionContext.getStore().beforeCommit(() => {
        commits.set(transaction, [...(commits.get(transaction) ?? []), `${tenant.getStore()} ${n}`]);
      });
    });
    for (const n of range(6)) await tenant.run(['a', 'b', undefined][n % 3], () => app.publish('e', n));
    await app.outbox.drain();
    expect([...commits.values()]).toEqual([
      ['a 0', 'a 3'],
      ['b 1', 'b 4'],
      ['undefined 2', 'undefined 5'],
    ]);
  });

  it('runs suspects one by one, of all listeners, while fresh work has the other slots', async () => {
    const app = await bed.open();
    const [suspects, fresh] = [latch(), latch()];
    const running = { suspect: 0, fresh: 0 };
    let mostSuspects = 0;
    const handle = async (kind) => {
      running[kind]++;
      mostSuspects = Math.max(mostSuspects, running.suspect);
      await (kind === 'suspect' ? suspects : fresh).opened;
      running[kind]--;
    };
    for (const id of ['a', 'b']) await app.outbox.listen('e', { id, concurrency: 4, transaction: false }, handle);
    await app.publishAll('e', Array(6).fill('suspect'));
    for (const id of ['a', 'b']) await abandon(app, id);
    await app.publishAll('e', Array(6).fill('fresh'));

    const draining = app.outbox.drain();
    try {
      await until(() => expect(running).toEqual({ suspect: 1, fresh: 7 }));
      fresh.open();
      await until(async () => (await app.outbox.find()).every(({ payload }) => payload === 'suspect'));
    } finally {
      [fresh, suspects].forEach(({ open }) => open());
    }
    expect([await draining, mostSuspects]).toMatchObject([{ completed: 24 }, 1]);
  });

  it('aborts the signal when the transaction of a listener times out, alone or in a group', async () => {
    const app = await bed.open({ retry: { maxAttempts: 1 } });
    const reasons = [];
    const wait = (_, { signal }) =>
      new Promise(() => signal.addEventListener('abort', () => reasons.push(signal.reason.name)));
    await app.outbox.listen('e', { id: 'alone', transaction: { timeout: 20 } }, wait);
    await app.outbox.listen('e', { id: 'group', groupCommit: 2, transaction: { timeout: 20 } }, wait);
    await app.publishAll('e', range(2)).then(() => app.outbox.drain());
    expect(reasons).toEqual(Array(4).fill('TransactionTimeoutError'));
  });

  if (bed.kind === 'memory') {
    it.each([1, 5])('keeps nothing that a listener left attached to its signal (groups of %i)', async (groupCommit) => {
      setFlagsFromString('--expose-gc');
      const collect = runInNewContext('gc');
      const app = await bed.open();
      const payloads = [];
      await app.outbox.listen('e', { id: 'l', groupCommit }, (payload, { signal }) => {
        signal.addEventListener('abort', () => payload);
        payloads.push(new WeakRef(payload));
      });
      await app.publishAll('e', Array(5).fill({})).then(() => app.outbox.drain());
      await until(() => {
        collect();
        expect(payloads.map((payload) => payload.deref())).toEqual(Array(5).fill(undefined));
      });
    });

    it('bounds the bytes that all listeners have claimed, and leaves some to each', async () => {
      const app = await bed.open();
      const proceed = latch();
      const started = new Set();
      const ids = ['a', 'b', 'c'];
      for (const id of ids) {
        await app.outbox.listen('e', { id, concurrency: 100 }, () => (started.add(id), proceed.opened));
      }
      const small = await app.collect('small');
      await app.publishAll('e', Array(30).fill('x'.repeat(MIB - 100)));
      const draining = app.outbox.drain();
      try {
        await until(() => started.size > 0);
        await app.publish('small', 1).then(() => until(() => small.length === 1));
        expect((await app.outbox.stats()).running).toBeLessThanOrEqual(34);
      } finally {
        proceed.open();
      }
      expect(await draining).toMatchObject({ completed: 91 });
    });

    it('runs fewer at once of payloads that are far larger as objects than as text', async () => {
      const app = await bed.open();
      let [running, most] = [0, 0];
      const handle = async () => {
        most = Math.max(most, ++running);
        await pause(1);
        running--;
      };
      for (const id of ['a', 'b', 'c']) await app.outbox.listen('e', { id }, handle);
      await app.publish(
        'e',
        range(300_000).map(() => []),
      );
      expect([await app.outbox.drain(), most]).toMatchObject([{ completed: 3 }, 2]);
    });
    return;
  }

  it.each([
    ['its transaction', {}],
    ['its group', { groupCommit: 2 }],
    ['a transaction that it starts', { transaction: false }],
  ])('does not run the timeout while %s waits for a connection', async (_, options) => {
    const app = await bed.open({ retry: { maxAttempts: 1 }, typeOrm: { poolSize: 2 } });
    const requested = latch();
    let request;
    // A request takes the only connection that transactions may have, and keeps it for longer than the timeout.
    const hog = async () => {
      await app.write('request').then(requested.open);
      await pause(1200);
    };
    await app.outbox.listen('e', { id: 'l', timeout: 1000, ...options }, async (n) => {
      request ??= app.engine.background(() => app.transaction(hog));
      await requested.opened;
      await app.transaction(() => app.write(n));
    });
    await app.publishAll('e', range(2)).then(() => app.outbox.drain());
    await request;
    expect([(await bed.effects()).toSorted(), await app.outbox.find()]).toEqual([['0', '1', 'request'], []]);
  });

  it('counts no attempt for a delivery that the pool refused', async () => {
    const app = await bed.open({
      relay: { pollInterval: 50 },
      retry: { maxAttempts: 1 },
      typeOrm: { poolSize: 2 },
      transactions: { waitTimeout: 200 },
    });
    const [requested, refused] = [latch(), latch()];
    let request;
    await app.outbox.listen('e', { id: 'l' }, async (_, { attempt }) => {
      request ??= app.engine.background(() =>
        app.transaction(() =>
          app
            .write('request')
            .then(requested.open)
            .then(() => refused.opened),
        ),
      );
      await requested.opened;
      await app.write(`attempt ${attempt}`).finally(refused.open);
    });
    await app.publish('e');
    await until(async () => expect(await bed.effects()).toEqual(['request', 'attempt 1']));
    expect(bed.logs).toContainEqual(expect.stringMatching(/no attempt counted: PoolExhaustedError/));
  });
}
