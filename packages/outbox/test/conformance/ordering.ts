import { setImmediate as tick } from 'node:timers/promises';
import { latch, until } from '@test/support/waiting';
import fc from 'fast-check';
import { AT_ONCE, fail, range } from '../bed';

const keyed = (key) => () => ({ key });

export function ordering(bed) {
  it('runs one key one at a time in publish order, and other keys beside it', async () => {
    const app = await bed.open();
    const seen = { a: [], b: [], c: [] };
    const running = new Set();
    let [overlaps, most] = [0, 0];
    await app.outbox.listen('e', { id: 'l', key: 'order.id' }, async ({ n }, { key }) => {
      if (running.has(key)) overlaps++;
      most = Math.max(most, running.add(key).size);
      await tick();
      seen[key].push(n);
      running.delete(key);
    });
    const payloads = range(100).flatMap((n) => ['a', 'b', 'c'].map((id) => ({ n, order: { id } })));
    await app.publishAll('e', payloads, keyed('overruled'));
    await app.outbox.drain();
    expect({ seen, overlaps, most }).toEqual({
      seen: { a: range(100), b: range(100), c: range(100) },
      overlaps: 0,
      most: 3,
    });
  });

  it('keeps the order of keys through a backlog of many full claims, in which some deliveries are less urgent', async () => {
    const app = await bed.open();
    const [keys, count] = [50, 5 * app.engine.store.queue.largestClaim];
    const seen = range(keys).map(() => []);
    await app.outbox.listen('e', { id: 'l' }, (n) => void seen[n % keys].push(n));
    // A tenth is claimed last, so a claim that was opened early holds rows that must wait.
    await app.publishAll('e', range(count), (n) => ({
      key: n % keys,
      priority: n >= 0.7 * count && n < 0.8 * count ? -1 : 0,
    }));
    await app.outbox.drain();
    expect(seen).toEqual(range(keys).map((key) => range(count / keys).map((turn) => key + turn * keys)));
  });

  it('follows commit order when two producers commit in the opposite order to the one they began in', async () => {
    const app = await bed.open();
    const seen = await app.collect('e');
    const [published, proceed] = [latch(), latch()];
    const first = app.transaction(() =>
      app
        .publish('e', 'began first', { key: 'k' })
        .then(published.open)
        .then(() => proceed.opened),
    );
    await published.opened;
    await app.publish('e', 'committed first', { key: 'k' });
    proceed.open();
    await first.then(() => app.outbox.drain());
    expect(seen).toEqual(['committed first', 'began first']);
  });

  it('lets producers publish the same keys in opposite orders without deadlock', async () => {
    const app = await bed.open();
    const seen = {};
    await app.outbox.listen(
      'e',
      { id: 'l', key: 'key' },
      ({ key, producer }) => void (seen[key] ??= []).push(producer),
    );
    const produce = (producer) =>
      app.publishAll(
        'e',
        (producer % 2 ? range(20) : range(20).reverse()).map((key) => ({ key, producer })),
      );
    await Promise.all(range(24).map(produce));
    await app.outbox.drain();
    // Every key saw the same commits, so all must have seen them in one order.
    expect(seen[0]).toHaveLength(24);
    expect(Object.values(seen)).toEqual(range(20).map(() => seen[0]));
  });

  it('puts order before priority within a key, and priority first between keys', async () => {
    const app = await bed.open();
    const seen = await app.collect('e', { concurrency: 1 });
    await app.publishAll('e', ['a0', 'a9', 'b5'], ([key, priority]) => ({ key, priority: Number(priority) }));
    await app.outbox.drain();
    expect(seen.filter((name) => name[0] === 'a')).toEqual(['a0', 'a9']);
    expect(seen[0]).toBe('b5');
  });

  it('holds back only its own key while a delivery waits for a retry', async () => {
    const app = await bed.open({ retry: { strategy: 'fixed', initialDelay: '1h' } });
    await app.outbox.listen('e', { id: 'l' }, (name, { attempt }) =>
      name === 'a1' && attempt === 1 ? fail() : app.write(name),
    );
    await app.publishAll('e', ['a1', 'a2', 'b1', 'b2'], ([key]) => ({ key }));
    await app.outbox.drain();
    await app.publish('e', 'a3', { key: 'a' }).then(() => app.outbox.drain());
    expect(await bed.effects()).toEqual(['b1', 'b2']);
    await app.advance('1h');
    expect(await bed.effects()).toEqual(['b1', 'b2', 'a1', 'a2', 'a3']);
  });

  it('gives a delayed event its place when it falls due, even if no relay ran then', async () => {
    const app = await bed.open();
    const seen = await app.collect('e');
    await app.publish('e', 'in two days', { key: 'k', delay: '2d' });
    await app.publish('e', 'in an hour', { key: 'k', delay: '1h' });
    await app.publish('e', 'now', { key: 'k' });
    await app.engine.advanceTime('2h');
    await app.publish('e', 'in two hours', { key: 'k' });
    await app.outbox.drain();
    expect(seen).toEqual(['now', 'in an hour', 'in two hours']);
    await app.advance('2d');
    expect(seen.slice(3)).toEqual(['in two days']);
  });

  it('makes a delivery that comes back wait for the running one of its key', async () => {
    const app = await bed.open({ relay: {} });
    const [seen, proceed] = [[], latch()];
    await app.outbox.listen('e', { id: 'l' }, (name) => seen.push(name) === 1 && proceed.opened);
    await app.publish('e', 'delayed', { key: 'k', delay: '1h' });
    await app.engine.advanceTime('2h').then(() => until(() => seen.length === 1));
    await app.engine.enqueue('l', { name: 'e', payload: 'second', key: 'k', delay: '1d' });
    await app.outbox.retry((await app.outbox.find())[0].id);
    await app.publish('e', 'other key', { key: 'other' });
    await until(() => seen.length > 1);
    expect(seen).toEqual(['delayed', 'other key']);
    proceed.open();
    await app.outbox.drain();
    expect(seen.slice(2)).toEqual(['second']);
  });

  it.each(['retry', 'cancel'])('holds the key of a dead delivery until %s', async (action) => {
    const app = await bed.open({ retry: { maxAttempts: 1 } });
    let broken = true;
    await app.outbox.listen('e', { id: 'l' }, (n) => (n === 0 && broken ? fail() : app.write(n)));
    await app.publishAll('e', range(40), keyed('k'));
    await app.outbox.drain();
    expect(await app.outbox.stats()).toMatchObject({ dead: 1, pending: 39, blockedKeys: 1 });
    const [{ id, holdsKey }] = await app.outbox.find({ status: 'dead' });
    broken = false;
    expect([holdsKey, await app.outbox[action](id)]).toEqual([true, true]);
    await app.outbox.drain();
    expect(await bed.effects()).toEqual(
      range(40)
        .slice(action === 'retry' ? 0 : 1)
        .map(String),
    );
  });

  it("passes over a dead delivery under onDead: 'skip', and retries it at the end of the line", async () => {
    const app = await bed.open({ retry: { maxAttempts: 1 } });
    let broken = true;
    await app.outbox.listen('e', { id: 'l', onDead: 'skip' }, (n) => (n === 0 && broken ? fail() : app.write(n)));
    await app.publishAll('e', [0, 1], keyed('k')).then(() => app.outbox.drain());
    expect(await app.outbox.stats()).toMatchObject({ dead: 1, pending: 0, blockedKeys: 0 });
    broken = false;
    await app.publish('e', 2, { key: 'k' });
    await app.outbox.retryAll({}).then(() => app.outbox.drain());
    expect(await bed.effects()).toEqual(['1', '2', '0']);
  });

  it("gets past a blocked key's backlog to the other keys", async () => {
    const app = await bed.open({ retry: { maxAttempts: 1 } });
    await app.outbox.listen('e', { id: 'l', concurrency: 1 }, (n) => (n === 0 ? fail() : app.write(n)));
    await app.publishAll('e', range(3001), (n) => ({ key: n === 3000 ? 'free' : 'blocked' }));
    await app.outbox.drain();
    expect(await bed.effects()).toEqual(['3000']);
  });

  it('keeps every key in order, whatever the mix of priorities, failures, writes and group size', async () => {
    const event = fc.record({
      key: fc.nat(3),
      priority: fc.nat(2),
      failures: fc.constantFrom(0, 0, 0, 1, 2),
      writes: fc.boolean(),
    });
    const apps = [await bed.open({ retry: AT_ONCE })];
    if (bed.kind !== 'sqlite') apps.push(await bed.open({ retry: AT_ONCE }));
    let round = 0;
    const holds = async (events, groupCommit, concurrency) => {
      const id = `round ${++round}`;
      const seen = [];
      for (const app of apps) {
        await app.outbox.listen(id, { id, groupCommit, concurrency }, async (n, { attempt }) => {
          if (events[n].writes) await app.write(`${id} ${n}`);
          if (attempt <= events[n].failures) fail();
          seen.push(n);
        });
      }
      await apps[0].publishAll(id, range(events.length), (n) => ({ key: events[n].key, priority: events[n].priority }));
      await Promise.all(apps.map((app) => app.outbox.drain()));
      await apps[0].outbox.drain();
      const byKey = (numbers) => numbers.toSorted((a, b) => events[a].key - events[b].key);
      const written = (await bed.effects())
        .filter((text) => text.startsWith(`${id} `))
        .map((text) => Number(text.split(' ')[2]));
      expect(byKey(seen)).toEqual(byKey(range(events.length)));
      expect(byKey(written)).toEqual(byKey(range(events.length).filter((n) => events[n].writes)));
    };
    const inputs = [
      fc.array(event, { minLength: 10, maxLength: 30 }),
      fc.constantFrom(1, 5),
      fc.constantFrom(1, 4),
    ] as const;
    await fc.assert(fc.asyncProperty(...inputs, holds), { seed: 4, numRuns: 6, endOnFailure: true });
  });
}
