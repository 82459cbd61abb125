import { latch, until } from '@test/support/waiting';
import { aborted, fail, Job, never, ONCE, range, RELAY } from '../support/bed';

export function undo(bed) {
  /** A transaction that writes its name, and whose undo writes it with a minus. */
  const move = (app, run, name) =>
    run.transaction(name, () => app.write(name).then(() => name), { undo: (result) => app.write(`-${result}`) });

  it('undoes last first when the function throws, and each transaction exactly once', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => {
      const undo = async (_, { attempt }) => app.write('-a').then(() => attempt === 1 && fail());
      await run.transaction('a', () => app.write('a'), { undo });
      await run.step('b', () => 'receipt', { undo: (result) => app.write(`-${result}`) });
      await run.sleep('nap', '1h');
      await move(app, run, 'c');
      await run.transaction('d', () => fail('Out of stock'), { undo: () => app.write('-d') });
    });
    await app.run();
    expect(await app.advance('1h')).toMatchObject({
      status: 'failed',
      error: { code: 'STEP_FAILED', cause: { message: 'Out of stock' } },
    });
    expect(await bed.effects()).toEqual(['a', 'c', '-c', '-receipt', '-a']);
  });

  it('undoes only once every running step has settled', async () => {
    const app = await bed.open();
    const failed = latch();
    await app.define(async (_, run) => {
      await move(app, run, 'first');
      const slow = async () => {
        await failed.opened;
        await app.get();
        await app.write('slow');
        return 'slow';
      };
      await Promise.all([
        run.step('slow', slow, { undo: (result) => app.write(`-${result}`) }),
        run.step('failing', () => fail(), { retry: ONCE }),
      ]).finally(failed.open);
    });
    expect(await app.run()).toMatchObject({ status: 'failed' });
    expect(await bed.effects()).toEqual(['first', 'slow', '-slow', '-first']);
  });

  it('undoes a failed step with its key, also when the function catches the error and completes', async () => {
    const app = await bed.open();
    const calls = [];
    await app.define(async (_, run) => {
      await move(app, run, 'kept');
      const undo = (result, { stepKey, idempotencyKey }) => calls.push([result, stepKey, idempotencyKey === stepKey]);
      const charge = ({ idempotencyKey }) => calls.push(idempotencyKey) && fail();
      return run.step('charge', charge, { undo, retry: ONCE }).catch(() => 'invoiced');
    });
    expect(await app.run()).toMatchObject({ status: 'completed', output: 'invoiced' });
    expect(calls).toEqual([calls[0], [undefined, calls[0], false]]);
    expect(await bed.effects()).toEqual(['kept']);
  });

  it('undoes a step that a crash cut off, and does not call it again once cancelled', async () => {
    const calls = [];
    const began = latch();
    const bodyOf = () => (_, run) =>
      run.step('charge', ({ idempotencyKey }) => (calls.push(idempotencyKey), began.open(), never()), {
        undo: (result, { stepKey }) => calls.push([result, stepKey]),
      });
    let app = await bed.open(RELAY);
    await app.define(bodyOf());
    await app.start();
    await began.opened;
    app = await bed.deploy(app, bodyOf);
    await app.runs.cancel(Job, 'a');
    expect(await app.drain()).toMatchObject({ status: 'cancelled' });
    expect(calls).toEqual([calls[0], [undefined, calls[0]]]);
  });

  it('is stuck, not failed, on an undo that fails for good, and goes on at retry', async () => {
    const app = await bed.open();
    let isBroken = true;
    await app.define(async (_, run) => {
      await move(app, run, 'a');
      const undo = () => (isBroken ? fail('Bank is down') : app.write('-b'));
      await run.step('b', () => {}, { undo, retry: { maxAttempts: 2, initialDelay: '1m' } });
      await move(app, run, 'c');
      fail('Refused');
    });
    expect(await app.run()).toMatchObject({ status: 'undoing' });
    const stuck = { status: 'stuck', error: { message: expect.stringMatching(/undo of "b".*Bank is down/) } };
    expect(await app.advance('1m')).toMatchObject(stuck);
    isBroken = false;
    expect(await app.advance('1d')).toMatchObject(stuck);
    await app.runs.retry(Job, 'a');
    expect(await app.drain()).toMatchObject({ status: 'failed', error: { message: 'Refused' } });
    expect(await bed.effects()).toEqual(['a', 'c', '-c', '-b', '-a']);
  });

  it('undoes a sleeping run that is cancelled or times out, unseen by its catch', async () => {
    const app = await bed.open();
    await app.define(
      async (_, run) => {
        await move(app, run, run.id);
        await run.waitFor('never', 'never', { timeout: '9d' }).catch(() => move(app, run, 'caught'));
      },
      { timeout: '1d' },
    );
    await app.run(null, 'a');
    await app.run(null, 'b');
    await app.runs.cancel(Job, 'a');
    expect(await app.advance('23h')).toMatchObject({ status: 'cancelled' });
    expect(await app.advance('1h', 'b')).toMatchObject({ status: 'failed', error: { code: 'TIMEOUT' } });
    expect(await bed.effects()).toEqual(['a', 'b', '-a', '-b']);
    expect(await app.outbox.find()).toEqual([]);
  });

  it("aborts a running step at the run's timeout", async () => {
    const app = await bed.open(RELAY);
    const began = latch();
    const undo = (result) => app.write(`undone ${result}`);
    await app.define((_, run) => run.step('call', ({ signal }) => (began.open(), aborted(signal)), { undo }), {
      timeout: '1h',
    });
    await app.start();
    await began.opened;
    await app.engine.advanceTime('1h');
    expect(await app.reaches('failed')).toMatchObject({ error: { code: 'TIMEOUT' } });
    expect(await bed.effects()).toEqual(['undone undefined']);
  });

  it('gives the undo the result of a step that finished in spite of the cancellation', async () => {
    const app = await bed.open({ relay: { pollInterval: '1h' } });
    const began = latch();
    await app.define(async (_, run) => {
      const call = ({ signal }) => (began.open(), aborted(signal).catch(({ reason }) => reason));
      await run.step('call', call, { undo: (result) => app.write(`-${result}`) });
      await move(app, run, 'next');
    });
    await app.start();
    await began.opened;
    await app.runs.cancel(Job, 'a', { reason: 'enough' });
    await app.reaches('cancelled');
    expect(await bed.effects()).toEqual(['-enough']);
  });

  bed.itWithConnections("aborts a step's signal from another instance", async () => {
    const [app, other] = [await bed.open(RELAY), await bed.open()];
    const began = latch();
    await app.define((_, run) =>
      Promise.all([
        run.step('call', ({ signal }) => aborted(signal)),
        run.transaction('write', () => app.write('lost').then(began.open).then(never)),
      ]),
    );
    await app.start();
    await began.opened;
    await other.runs.cancel(Job, 'a');
    await app.reaches('cancelled');
    expect(await bed.effects()).toEqual([]);
  });

  bed.itWithConnections('commits no transaction after a cancellation that its instance has not heard of', async () => {
    const [app, other] = [await bed.open({ relay: { pollInterval: '1h' } }), await bed.open()];
    const [began, commit] = [latch(), latch()];
    await app.define(async (_, run) => {
      await move(app, run, 'a');
      await run.transaction('b', () => app.write('b').then(() => (began.open(), commit.opened)));
    });
    await app.start();
    await began.opened;
    await other.runs.cancel(Job, 'a');
    commit.open();
    await app.reaches('cancelled');
    expect(await bed.effects()).toEqual(['a', '-a']);
  });

  bed.itWithConnections(
    'holds up no other run while a cancellation is uncommitted, and goes on if it rolls back',
    async () => {
      const app = await bed.open(RELAY);
      const [began, finish, cancelled, end] = range(4).map(latch);
      await app.define(async (waits, run) => {
        await run.step('call', () => waits && (began.open(), finish.opened));
        await move(app, run, run.id);
      });
      await app.start(true, 'a');
      await began.opened;
      const cancelling = app.manager.run(async () => {
        await app.runs.cancel(Job, 'a');
        cancelled.open();
        await end.opened.then(() => fail());
      });
      await cancelled.opened;
      finish.open();
      await app.start(false, 'b');
      await app.reaches('completed', 'b');
      end.open();
      await expect(cancelling).rejects.toThrow('no');
      await app.reaches('completed');
      expect(await bed.effects()).toEqual(['b', 'a']);
    },
  );

  bed.itWithConnections('spends no slot and no attempt on a run that wakes while it is locked', async () => {
    const app = await bed.open();
    const [cancelled, commit] = [latch(), latch()];
    await app.define((_, run) => run.sleep('nap', '1h'), { concurrency: 1 });
    await app.run(null, 'a');
    await app.run(null, 'b');
    const cancelling = app.manager.run(() => app.runs.cancel(Job, 'a').then(() => (cancelled.open(), commit.opened)));
    await cancelled.opened;
    await app.engine.advanceTime('1h');
    const draining = app.outbox.drain();
    await app.reaches('completed', 'b').finally(commit.open);
    await cancelling;
    expect(await draining).toMatchObject({ failed: 0 });
    expect(await app.advance('1s')).toMatchObject({ status: 'cancelled' });
  });

  it('either completes or undoes all, when cancellations race with commits', async () => {
    const app = await bed.open(RELAY);
    const reached = range(24).map(latch);
    await app.define(async (n, run) => {
      for (const step of range(3)) {
        const name = `${n}.${step}`;
        const work = () => app.write(name).then(() => void (step === n % 3 && reached[n].open()));
        await run.transaction(name, work, { undo: () => app.write(`-${name}`) });
      }
    });
    const cancelled = await Promise.all(
      reached.map(async ({ opened }, n) => {
        await app.start(n, `${n}`);
        await opened;
        return app.runs.cancel(Job, `${n}`);
      }),
    );
    await until(async () => (await app.runs.find({ status: ['completed', 'cancelled'] })).length === 24);
    const effects = await bed.effects();
    for (const [n, wasCancelled] of cancelled.entries()) {
      const done = effects.filter((text) => text.startsWith(`${n}.`));
      const undone = effects.filter((text) => text.startsWith(`-${n}.`));
      expect((await app.get(`${n}`)).status).toBe(wasCancelled ? 'cancelled' : 'completed');
      expect(done).toEqual(range(wasCancelled ? done.length : 3).map((step) => `${n}.${step}`));
      expect(undone).toEqual(wasCancelled ? done.map((text) => `-${text}`).reverse() : []);
    }
  });
}
