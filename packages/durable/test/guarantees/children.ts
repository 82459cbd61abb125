import { defineDurableFunction } from '@oncommit/durable';
import { durableOn } from '@oncommit/durable/internal';
import { latch } from '@test/support/waiting';
import { fail, Job, range } from '../support/bed';

const Child = defineDurableFunction<any, any>('child', (input) => (input === 'invalid' ? fail('Not a parcel') : input));

export function children(bed) {
  /** A child writes its input. Then it throws, sleeps or returns, as that says. */
  async function open(options?, childOptions = {}) {
    const app = await bed.open(options);
    await app.runs.register(Child, childOptions, async (input, run) => {
      if (typeof input === 'number') return input * 2;
      await run.transaction('write', () => app.write(input.slice(0, 20)), { undo: () => app.write(`-${input}`) });
      if (input === 'throw') fail('Torn');
      if (input.startsWith('sleep')) await run.sleep('nap', input.split(' ')[1]);
      return input;
    });
    return app;
  }

  if (bed.kind === 'postgres' || bed.kind === 'mysql') {
    it('wakes a child while old runs are being pruned', async () => {
      const app = await open();
      await app.define((_, run) => run.child('good', Child, 'sleep 1h'));
      await app.run();
      const [pruned, commit] = [latch(), latch()];
      const prune = () => durableOn(app.engine).store.prune(500);
      const pruning = app.manager.run({ isolation: 'READ COMMITTED' }, () =>
        prune().then(() => (pruned.open(), commit.opened)),
      );
      await pruned.opened;
      const { output } = await app.advance('1h').finally(commit.open);
      await pruning;
      expect(output).toBe('sleep 1h');
    });
  }

  it("gives a child's output, or throws its failure", async () => {
    const app = await open();
    await app.define(async (_, run) => [
      await run.child('good', Child, 'sleep 1h'),
      await run.child('bad', Child, 'throw').catch(({ code, cause }) => [code, cause.message]),
    ]);
    const { status, steps } = await app.run();
    expect([status, (await app.runs.get(Child, steps[0].childId)).input]).toEqual(['waiting', 'sleep 1h']);
    expect((await app.advance('1h')).output).toEqual(['sleep 1h', ['RUN_FAILED', 'Torn']]);
    expect(await bed.effects()).toEqual(['sleep 1h', 'throw', '-throw']);
  });

  it('gives the outcomes of a map in order, as one step, and wakes the parent only at the end', async () => {
    const app = await open({}, { concurrency: 50 });
    let passes = 0;
    await app.define(async (_, run) => {
      passes++;
      const outcomes = await run.map('all', Child, ['sleep 1h', 'throw', ...range(300)]);
      return [await run.map('none', Child, []), ...outcomes.map(({ value, reason }) => value ?? reason.cause.message)];
    });
    await app.run();
    const { output, steps } = await app.advance('1h');
    expect(output).toEqual([[], 'sleep 1h', 'Torn', ...range(300).map((n) => n * 2)]);
    expect([passes, steps.length]).toEqual([2, 2]);
  });

  it('applies size limits to each child, and starts none if one input is refused', async () => {
    const app = await open({ limits: { payloadBytes: 1000 } });
    await app.define(async (_, run) => {
      const refusal = (name, input) => run.map(name, Child, ['never', input]).catch(({ cause }) => cause.code);
      const outcomes = await run.map(
        'large',
        Child,
        range(5).map(() => 'x'.repeat(900)),
      );
      return [
        outcomes.map(({ value }) => value.length),
        await refusal('a', 'x'.repeat(1001)),
        await refusal('b', 'invalid'),
      ];
    });
    expect((await app.run()).output).toEqual([range(5).map(() => 900), 'UNSTORABLE_EVENT', 'INVALID_PAYLOAD']);
    expect(await bed.effects()).not.toContain('never');
  });

  it('lets the child that ended first win a race, however late the parent wakes', async () => {
    const app = await open();
    await app.define((_, run) =>
      Promise.race([run.child('slow', Child, 'sleep 2h'), run.child('quick', Child, 'sleep 1h')]),
    );
    await app.run();
    await app.outbox.pause('durable.run.job');
    await app.advance('1h');
    await app.advance('1h');
    await app.outbox.resume('durable.run.job');
    expect(await app.drain()).toMatchObject({ output: 'sleep 1h' });
  });

  it("cancels running children ahead of its own undos, and undoes completed ones only by the step's undo", async () => {
    const app = await open();
    await app.define(async (_, run) => {
      await run.child('plain', Child, 'kept');
      await run.child('undone', Child, 'one', { undo: (output) => app.write(`undo ${output}`) });
      const undo = (outcomes) => app.write(`undo ${outcomes.map(({ value, reason }) => value ?? reason.code)}`);
      await run.map('all', Child, [21, 'sleep 1d'], { undo });
    });
    await app.run();
    await app.runs.cancel(Job, 'a');
    expect(await app.drain()).toMatchObject({ status: 'cancelled' });
    expect(await bed.effects()).toEqual(['kept', 'one', 'sleep 1d', '-sleep 1d', 'undo 42,RUN_CANCELLED', 'undo one']);
    expect(await app.outbox.find()).toEqual([]);
  });

  it('cancels a running child when the function throws', async () => {
    const app = await open();
    await app.define((_, run) =>
      Promise.all([run.child('slow', Child, 'sleep 1d'), run.sleep('nap', '1h').then(() => fail())]),
    );
    await app.run();
    expect(await app.advance('1h')).toMatchObject({ status: 'failed' });
    expect(await app.runs.find({ function: Child })).toMatchObject([{ status: 'cancelled' }]);
    expect(await bed.effects()).toEqual(['sleep 1d', '-sleep 1d']);
  });

  it('keeps children for as long as their parent, and one that outlives it until its own end', async () => {
    const app = await open({}, { keep: '1h' });
    await app.define(
      async (_, run) => {
        const output = await run.child('early', Child, 1);
        await run.sleep('nap', '1d');
        void run.child('late', Child, 'sleep 9d');
        return output;
      },
      { keep: '1d' },
    );
    const statuses = async (duration) => {
      await app.advance(duration);
      await app.prune();
      return (await app.runs.find()).map(({ status }) => status);
    };
    await app.run();
    expect(await statuses('23h')).toEqual(['completed', 'waiting']);
    expect(await statuses('1h')).toEqual(['waiting', 'completed', 'completed']);
    expect(await statuses('1d')).toEqual(['waiting']);
    expect(await statuses('8d')).toEqual(['completed']);
    expect(await statuses('1h')).toEqual([]);
    if (bed.database) expect(await bed.database.query('SELECT name FROM oncommit_durable_steps')).toEqual([]);
  });
}
