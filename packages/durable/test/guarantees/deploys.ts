import { fail, Job } from '../support/bed';

/** Code that takes these steps in turn. `nap` sleeps, `throw` throws, and a name with a plus is under `run.changed`. */
const release =
  (...names) =>
  (app) =>
  async (_, run) => {
    for (const name of names) {
      if (name === 'throw') fail();
      else if (name.startsWith('nap')) await run.sleep(name, '1h');
      else if (!name.startsWith('+') || run.changed(name)) {
        await run.transaction(name, () => app.write(`${run.id}:${name}`), { undo: () => app.write(`-${name}`) });
      }
    }
  };

const stuckOn = (name) => ({
  status: 'stuck',
  error: { code: 'RUN_STUCK', message: expect.stringContaining(`"${name}"`) },
});

export function deploys(bed) {
  async function asleepIn(code) {
    const app = await bed.open();
    await app.define(code(app));
    await app.run();
    return app;
  }

  it.each([
    ['renames a step', release('renamed', 'nap', 'two')],
    ['removes a step', release('nap', 'two')],
    ['returns ahead of a step', release()],
    ['throws ahead of a step', release('throw')],
    ['makes a step a sleep', () => (_, run) => run.sleep('one', 1)],
  ])('does nothing under a deploy that %s, and goes on by itself after the rollback', async (_, changed) => {
    const original = release('one', 'nap', 'two');
    let app = await bed.deploy(await asleepIn(original), changed);
    expect(await app.advance('1h')).toMatchObject(stuckOn('one'));
    expect(await app.advance('1m')).toMatchObject(stuckOn('one'));
    expect(await bed.effects()).toEqual(['a:one']);
    expect(bed.logs.filter((line) => line.includes('stuck'))).toHaveLength(1);

    app = await bed.deploy(app, original);
    expect(await app.advance('10m')).toMatchObject({ status: 'completed', error: undefined });
    expect(await bed.effects()).toEqual(['a:one', 'a:two']);
  });

  it('stays stuck even if cancelled, and is undone once the code fits', async () => {
    let app = await bed.deploy(await asleepIn(release('one', 'nap')), release('nap'));
    await app.runs.cancel(Job, 'a');
    expect(await app.drain()).toMatchObject(stuckOn('one'));
    app = await bed.deploy(app, release('one', 'nap'));
    expect(await app.runs.retry(Job, 'a')).toBe(true);
    expect(await app.drain()).toMatchObject({ status: 'cancelled' });
    expect(await bed.effects()).toEqual(['a:one', '-one']);
  });

  it('goes on under a deploy that swaps recorded steps, or changes later ones', async () => {
    const app = await bed.deploy(
      await asleepIn(release('one', 'two', 'nap', 'old')),
      release('two', 'one', 'nap', 'new'),
    );
    expect(await app.advance('1h')).toMatchObject({ status: 'completed' });
    expect(await bed.effects()).toEqual(['a:one', 'a:two', 'a:new']);
  });

  it('is stuck on a step that is inserted behind it without changed', async () => {
    const app = await bed.deploy(await asleepIn(release('one', 'nap')), release('one', 'inserted', 'nap'));
    expect(await app.advance('1h')).toMatchObject(stuckOn('nap'));
    expect(await bed.effects()).toEqual(['a:one']);
  });

  it('runs a step under changed only where the run had not passed it, on every replay', async () => {
    const next = release('+early', 'nap', '+late', 'nap 2');
    const app = await bed.deploy(await asleepIn(release('nap', 'nap 2')), next);
    await app.run(null, 'b');
    await app.advance('1h');
    await app.advance('1h');
    expect(await app.runs.find({ status: 'completed' })).toHaveLength(2);
    expect((await bed.effects()).sort()).toEqual(['a:+late', 'b:+early', 'b:+late']);
  });

  it('survives the rollback of changed, unless its step has run', async () => {
    const next = (app) => async (_, run) => {
      if (run.changed('audit') && run.id === 'b') await run.transaction('audit', () => app.write('audit'));
      await run.sleep('nap', '1h');
    };
    let app = await asleepIn(next);
    await app.run(null, 'b');
    app = await bed.deploy(app, release('nap'));
    expect(await app.advance('1h')).toMatchObject({ status: 'completed' });
    expect(await app.get('b')).toMatchObject(stuckOn('audit'));
    app = await bed.deploy(app, next);
    expect(await app.advance('1m', 'b')).toMatchObject({ status: 'completed' });
    expect(await bed.effects()).toEqual(['audit']);
  });

  it('does not go on with a run that has begun to undo, under code that no longer throws', async () => {
    const code = (isFixed) => (app) => async (_, run) => {
      const undo = () => (isFixed ? app.write('-one') : fail());
      await run.transaction('one', () => app.write('one'), { undo, retry: { initialDelay: '1m' } });
      await (isFixed ? run.transaction('two', () => app.write('two')) : fail('Broken'));
    };
    const app = await bed.deploy(await asleepIn(code(false)), code(true));
    expect(await app.advance('1m')).toMatchObject({ status: 'failed', error: { message: 'Broken' } });
    expect(await bed.effects()).toEqual(['one', '-one']);
  });
}
