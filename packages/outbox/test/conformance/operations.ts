import { latch, until } from '@test/support/waiting';
import { fail, range } from '../bed';

export function operations(bed) {
  it('shows a delivery by its id through its whole life', async () => {
    const app = await bed.open({ keepCompleted: '1h' });
    const proceed = latch();
    await app.outbox.listen('e', { id: 'l' }, () => proceed.opened);
    const { id: eventId } = await app.publish('e', { n: 1 }, { priority: 3 });
    const [{ id }] = await app.outbox.find({ eventId });
    expect(await app.outbox.get(id)).toMatchObject({ status: 'pending', attempts: 0, priority: 3, payload: { n: 1 } });
    const draining = app.outbox.drain();
    await until(async () => expect(await app.outbox.get(id)).toMatchObject({ status: 'running', attempts: 1 }));
    expect([
      await app.outbox.cancel(id),
      await app.outbox.retry(id),
      await app.outbox.purge({ status: 'running' }),
    ]).toEqual([false, false, 0]);
    proceed.open();
    await draining;
    expect(await app.outbox.get(id)).toMatchObject({ status: 'completed', attempts: 1, finishedAt: expect.any(Date) });
    expect([await app.outbox.get('0'), await app.outbox.get("1' OR 1"), await app.outbox.retry(id)]).toEqual([
      undefined,
      undefined,
      false,
    ]);
  });

  it('deletes completed deliveries and remembered ids once their time is up', async () => {
    const app = await bed.open({ keepCompleted: '1h', deduplicationWindow: '1h', relay: { lease: 600 } });
    await app.collect('e');
    await app.publish('e', 'old', { id: 'old' }).then(() => app.outbox.drain());
    await app.engine.advanceTime('59m');
    await app.publish('e', 'new', { id: 'new' }).then(() => app.outbox.drain());
    await app.engine.advanceTime('2m');
    await until(async () => expect(await app.outbox.find()).toMatchObject([{ payload: 'new' }]));
    if (bed.database)
      await until(async () => expect(await bed.database.query('SELECT 1 FROM oncommit_event_ids')).toHaveLength(1));
  });

  it('finds by each field, newest first, in pages', async () => {
    const app = await bed.open();
    await app.collect(['e', 'f'], { id: 'a' });
    await app.collect('f', { id: 'b' });
    await app.publishAll('e', range(150), (n) => ({ key: n % 2 }));
    await app.publish('f', 'last', { id: 'x' });
    const payloads = async (options) => (await app.outbox.find(options)).map(({ payload }) => payload);
    const page = await app.outbox.find({ name: 'e' });
    expect(page.map(({ payload }) => payload)).toEqual(range(150).slice(50).reverse());
    expect(await payloads({ name: 'e', before: page.at(-1).id })).toEqual(range(50).reverse());
    expect(await payloads({ listener: 'a', key: 0, status: 'pending', limit: 2 })).toEqual([148, 146]);
    expect(await payloads({ listener: 'b', eventId: 'x', status: ['pending', 'dead'] })).toEqual(['last']);
    expect([await payloads({ status: 'dead' }), await payloads({ key: '\0' })]).toEqual([[], []]);
    await expect(app.outbox.find({ status: 'failed' })).rejects.toThrow("no status 'failed'");
    await expect(app.outbox.purge({ listner: 'a' })).rejects.toThrow("unknown option 'listner'");
  });

  it('finds exactly what each figure of the stats counts', async () => {
    const app = await bed.open({ relay: {} });
    await app.outbox.listen('sms', { id: 'sms', limit: { rate: { max: 1, per: '1d' } } }, () => {});
    await app.outbox.listen('mail', { id: 'mail', retry: { maxAttempts: 1 } }, () => fail('down'));
    await app.outbox.listen(
      'hook',
      { id: 'hook', retry: { initialDelay: '1h', maxDelay: '1h', strategy: 'fixed' } },
      () => fail('down'),
    );
    await app.publishAll('sms', ['sent', 'limited', 'limited']);
    await app.publish('sms', 'timer', { delay: '1h' });
    await app.publish('mail', 'holder', { key: 'k' });
    await app.publish('mail', 'behind', { key: 'k' });
    await app.publish('mail', 'dead');
    await app.publish('hook', 'backing off');
    await app.outbox.drain();
    const payloads = async (filter) => (await app.outbox.find(filter)).map(({ payload }) => payload);
    await until(async () => {
      expect(await app.outbox.stats()).toMatchObject({ pending: 5, delayed: 1, limited: 2, blockedKeys: 1 });
      expect(await payloads({ limited: true })).toEqual(['limited', 'limited']);
      expect(await payloads({ status: 'pending', delayed: false, limited: false })).toEqual(['backing off', 'behind']);
    });
    expect(await payloads({ delayed: true })).toEqual(['timer']);
    expect(await payloads({ holdsKey: true, key: 'k' })).toEqual(['holder']);
    expect(await payloads({ status: 'dead', holdsKey: false, unadopted: false })).toEqual(['dead']);
    expect(await payloads({ unadopted: true })).toEqual([]);
    await expect(app.outbox.cancelAll({ delayed: 'false' })).rejects.toThrow('delayed must be true or false');
    expect(await app.outbox.cancelAll({ listener: 'sms', delayed: false })).toBe(2);
    expect(await payloads({ listener: 'sms', status: 'pending' })).toEqual(['timer']);
  });

  it('puts a cancelled delivery back for its own time, unless that has passed', async () => {
    const app = await bed.open();
    const got: string[] = [];
    await app.outbox.listen('e', { id: 'l' }, (payload) => void got.push(payload));
    await app.publish('e', 'soon', { key: 'k', delay: '1m' });
    await app.publish('e', 'later', { key: 'k', delay: '1h' });
    const [later, soon] = await app.outbox.find();
    expect(await app.outbox.restore(later.id)).toBe(false);
    await app.outbox.cancelAll({});
    await app.engine.advanceTime('2m');
    expect([await app.outbox.restore(soon.id), await app.outbox.restore(later.id)]).toEqual([false, true]);
    expect(await app.outbox.find({ delayed: true })).toEqual([later]);
    await app.publish('e', 'now', { key: 'k' });
    await app.outbox.drain();
    expect(got).toEqual(['now']);
    await app.engine.advanceTime('1h');
    await app.outbox.drain();
    expect(got).toEqual(['now', 'later']);
  });

  it('finds a key across listeners and statuses, in pages', async () => {
    const app = await bed.open();
    for (const id of ['a', 'b']) await app.collect('e', { id });
    await app.publishAll('e', range(6), (n) => ({ key: n % 2 }));
    const all = (await app.outbox.find()).filter(({ key }) => key === '0').map(({ id }) => id);
    await app.outbox.cancel(all[1]);
    const ids = async (options) => (await app.outbox.find({ key: 0, ...options })).map(({ id }) => id);
    expect(all).toHaveLength(6);
    expect([await ids({ limit: 4 }), await ids({ before: all[3] })]).toEqual([all.slice(0, 4), all.slice(4)]);
    expect(await ids({ status: 'cancelled' })).toEqual([all[1]]);
    expect(await ids({ listener: 'a' })).toHaveLength(3);
  });

  it('cancels a waiting delivery, brings it back, and runs a delayed one now', async () => {
    const app = await bed.open();
    const seen = await app.collect('e');
    await app.publishAll('e', ['a', 'b'], () => ({ delay: '1d' }));
    const [b, a] = await app.outbox.find();
    await app.transaction(() => app.outbox.cancel(a.id));
    expect([await app.outbox.cancel(a.id), await app.outbox.retry(b.id)]).toEqual([false, true]);
    await app.outbox.drain();
    await app.advance('2d');
    expect(seen).toEqual(['b']);
    await app.outbox.retry(a.id).then(() => app.outbox.drain());
    expect(seen).toEqual(['b', 'a']);
  });

  it('cancels, retries and purges in batches, by status and age', async () => {
    const app = await bed.open();
    const seen = await app.collect('e', { key: 'key' });
    await app.publishAll(
      'e',
      range(1200).map((n) => ({ n, key: 'k' })),
    );
    const progress = [];
    expect(await app.outbox.cancelAll({ listener: 'collector' }, { onProgress: (count) => progress.push(count) })).toBe(
      1200,
    );
    expect(progress).toEqual([500, 1000, 1200]);
    expect([await app.outbox.retryAll({}), await app.outbox.retryAll({ status: 'cancelled' })]).toEqual([0, 1200]);
    await app.outbox.drain();
    expect(seen.map(({ n }) => n)).toEqual(range(1200));

    await app.publishAll('e', range(3)).then(() => app.outbox.cancelAll({}));
    await app.engine.advanceTime('2h');
    await app.publishAll('e', range(2)).then(() => app.outbox.cancelAll({}));
    await app.publish('e');
    expect([await app.outbox.purge({ olderThan: '1h' }), await app.outbox.purge()]).toEqual([3, 2]);
    expect(await app.outbox.purge({ status: 'pending' })).toBe(1);
  });

  it('counts the backlog, its age, dead letters and blocked keys for each listener', async () => {
    const app = await bed.open({ retry: { maxAttempts: 1 } });
    await app.outbox.listen('e', { id: 'broken' }, () => fail());
    await app.collect('f', { id: 'idle' });
    await app.publishAll('e', ['k', 'k', undefined], (key) => ({ key }));
    await app.publish('f', 1, { delay: '1d' });
    await app.outbox.drain();
    await app.engine.advanceTime('1h');
    const stats = await app.outbox.stats();
    expect(stats).toMatchObject({ pending: 2, delayed: 1, dead: 2, blockedKeys: 1, running: 0 });
    expect(stats.listeners).toMatchObject([
      { id: 'broken', events: ['e'], pending: 1, dead: 2, attended: false },
      { id: 'idle', pending: 1, delayed: 1, oldestAge: 0 },
    ]);
    expect(Math.round(stats.oldestAge / 60_000)).toBe(60);
  });

  it('pauses and resumes a listener, and names the known ones for a wrong id', async () => {
    const app = await bed.open({ relay: { pollInterval: '1h' } });
    const seen = await app.collect('e');
    await app.outbox.pause('collector');
    await app.publish('e', 1).then(() => app.outbox.drain());
    expect([seen, (await app.outbox.stats()).listeners]).toMatchObject([[], [{ paused: true, attended: true }]]);
    await app.outbox.resume('collector');
    await until(() => seen.length === 1);
    await expect(app.outbox.pause('colector')).rejects.toThrow('The recorded ones are: collector');
  });
}
