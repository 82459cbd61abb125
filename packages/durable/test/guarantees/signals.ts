import { defineEvent } from '@oncommit/core';
import { trigger } from '@oncommit/durable';
import { latch } from '@test/support/waiting';
import { Job, range, RELAY } from '../support/bed';

const Approved = defineEvent<any>('approved');
const Refused = defineEvent<any>('refused');
const Reviewed = defineEvent<any>('reviewed');

const review = async (_, run) =>
  (await run.waitFor('review', [Approved, Refused], { timeout: '1h' }))?.payload ?? 'none';

export function signals(bed) {
  it('gives signals to waits in commit order, each to one', async () => {
    const app = await bed.open();
    await app.define(
      async (_, run) => {
        const refusal = await run.waitFor('refusal', Refused);
        const pair = await Promise.all(['x', 'y'].map((name) => run.waitFor(name, [Approved, Refused])));
        const last = await run.waitFor('last', [Approved, Refused]);
        return [refusal, ...pair, last].map((answer) => [answer.is(Approved), answer.payload.n]);
      },
      { signals: [trigger(Approved, 'id')] },
    );
    await app.run();
    await app.publish(Approved, { id: 'a', n: 1 });
    await app.runs.signal(Job, 'a', Approved, { n: 2 });
    await app.runs.signal(Job, 'a', Refused, { n: 3 });
    expect(await app.drain()).toMatchObject({ status: 'waiting' });
    await app.runs.signal(Job, 'a', Refused, { n: 4 });
    await app.publish(Approved, { id: 'a', n: 5 });
    expect((await app.drain()).output).toEqual([
      [false, 3],
      [true, 1],
      [true, 2],
      [false, 4],
    ]);
  });

  it('translates a trigger into another signal', async () => {
    const app = await bed.open();
    const signals = [
      trigger(Reviewed, 'id', { when: ({ ok }) => ok, send: Approved, payload: () => 'yes' }),
      trigger(Reviewed, 'id', { send: Refused, payload: () => 'no' }),
    ];
    await app.define(review, { signals });
    await app.publish(Reviewed, { id: 'a', ok: true });
    await app.publish(Reviewed, { id: 'b', ok: false });
    expect([(await app.run(null, 'a')).output, (await app.run(null, 'b')).output]).toEqual(['yes', 'no']);
  });

  it('keeps a signal ahead of its run for keep, and then for as long as that run', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => run.sleep('nap', '2d').then(() => review(_, run)), { keep: '1d' });
    for (const id of ['a', 'b', 'c'])
      expect(await app.runs.signal(Job, id, Approved, 'early')).toEqual({ ended: false });
    await app.drain();
    await app.advance('23h');
    await app.run(null, 'a');
    await app.engine.advanceTime('2h');
    await app.run(null, 'b');
    await app.prune();
    if (bed.database) expect(await bed.database.query('SELECT id FROM oncommit_durable_signals')).toHaveLength(1);
    await app.advance('2d');
    expect([(await app.advance('1h', 'b')).output, (await app.get('a')).output]).toEqual(['none', 'early']);

    await app.advance('1d');
    await app.prune();
    await app.run(null, 'a');
    await app.advance('2d');
    expect(await app.advance('1h')).toMatchObject({ output: 'none' });
  });

  it('lets a signal that committed before the deadline win, however late both are delivered', async () => {
    const app = await bed.open();
    await app.define(review);
    await app.run(null, 'a');
    await app.run(null, 'b');
    await app.engine.advanceTime('59m');
    await app.runs.signal(Job, 'a', Approved, 'in time');
    await app.engine.advanceTime('2m');
    await app.runs.signal(Job, 'b', Approved, 'too late');
    expect([(await app.advance('1d')).output, (await app.get('b')).output]).toEqual(['in time', 'none']);
  });

  it('keeps a signal that missed one deadline for the next wait', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => [
      await review(_, run),
      (await run.waitFor('again', Approved, { timeout: 0 })).payload,
    ]);
    await app.run();
    await app.engine.advanceTime('61m');
    await app.runs.signal(Job, 'a', Approved, 'late');
    expect(await app.drain()).toMatchObject({ output: ['none', 'late'] });
  });

  it('never times out on a signal that committed first, when the two race on the real clock', async () => {
    const app = await bed.open(RELAY);
    const deadline = Date.now() + 400;
    await app.define(async (_, run) => [
      (await run.waitFor('race', Approved, { timeout: new Date(deadline) })) !== undefined,
      (await run.waitFor('after', Approved, { timeout: 0 })) !== undefined,
    ]);
    const ids = range(30).map(String);
    for (const id of ids) await app.start(null, id);
    const committedAt = await Promise.all(
      ids.map(async (id) => {
        await new Promise((resolve) => setTimeout(resolve, deadline - Date.now() - 90 + 4 * Number(id)));
        await app.runs.signal(Job, id, Approved, 1);
        return Date.now();
      }),
    );
    for (const [n, id] of ids.entries()) {
      const [won, keptForLater] = await app.runs.result(Job, id);
      expect({ lost: committedAt[n] < deadline && !won, doubled: won && keptForLater }).toEqual({
        lost: false,
        doubled: false,
      });
    }
  });

  it('leaves no timer behind an answered wait, and reports a run that has ended', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => [await review(_, run), await run.waitFor('next', Refused)]);
    await app.run();
    expect(await app.outbox.find()).toHaveLength(1);
    await app.runs.signal(Job, 'a', Approved, 'yes');
    expect((await app.drain()).steps[0]).toMatchObject({ kind: 'wait', result: { name: 'approved', payload: 'yes' } });
    expect(await app.outbox.find()).toEqual([]);
    await app.runs.signal(Job, 'a', Refused, 'no');
    await app.drain();
    expect(await app.runs.signal(Job, 'a', Approved, 'again')).toEqual({ ended: true });
    expect(await app.outbox.find()).toEqual([]);
  });

  bed.itWithConnections('loses no signal that is stored while its run is being started', async () => {
    const app = await bed.open();
    await app.define(review);
    const [started, commit] = [latch(), latch()];
    const starting = app.manager.run(() => app.start().then(() => (started.open(), commit.opened)));
    await started.opened;
    await app.runs.signal(Job, 'a', Approved, 'yes');
    await app.drain();
    commit.open();
    await starting;
    expect(await app.drain()).toMatchObject({ output: 'yes' });
  });

  it('upcasts a signal that was stored, or recorded, before its event changed', async () => {
    const bodyOf = (Paid) => async (_, run) => {
      const first = await run.waitFor('first', Paid);
      await run.sleep('nap', '1h');
      return [first.payload, (await run.waitFor('second', Paid)).payload];
    };
    let app = await bed.open();
    await app.define(bodyOf(defineEvent('paid')));
    for (const cents of [1, 2]) await app.runs.signal(Job, 'a', 'paid', { cents });
    await app.run();
    app = await bed.deploy(app, () => bodyOf(defineEvent('paid', undefined, { version: 2 })));
    expect(await app.advance('1h')).toMatchObject({
      status: 'stuck',
      error: { message: expect.stringContaining('upcast[1]') },
    });
    const upcast = { 1: ({ cents }) => ({ amount: cents }) };
    app = await bed.deploy(app, () => bodyOf(defineEvent('paid', undefined, { version: 2, upcast })));
    expect(await app.advance('1h')).toMatchObject({ output: [{ amount: 1 }, { amount: 2 }] });
  });
}
