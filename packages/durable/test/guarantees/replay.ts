import { defineEvent } from '@oncommit/core';
import { latch, until } from '@test/support/waiting';
import { fail, Job, ONCE, range, RELAY } from '../support/bed';

const Noted = defineEvent<any>('noted');

export function replay(bed) {
  it('gives its slot up while it sleeps, unseen by catch and finally, and goes on in another instance', async () => {
    const seen = [];
    const bodyOf = (app) => async (_, run) => {
      try {
        await run.transaction('before', () => app.write(`before ${run.id}`));
        await run.sleep('nap', '1h');
        await run.sleep('until', new Date('2001-01-01'));
      } catch {
        seen.push('catch');
      } finally {
        seen.push(`finally ${run.id}`);
      }
    };
    let app = await bed.open();
    await app.define(bodyOf(app), { concurrency: 1 });
    await app.run(null, 'a');
    expect(await app.run(null, 'b')).toMatchObject({ status: 'waiting' });
    expect(await app.outbox.stats()).toMatchObject({ running: 0, delayed: 2 });
    app = await bed.deploy(app, bodyOf, { concurrency: 1 });
    await app.advance('59m');
    expect(seen).toEqual([]);
    await app.advance('1m');
    expect(seen).toEqual(['finally a', 'finally b']);
    expect(await bed.effects()).toEqual(['before a', 'before b']);
  });

  it('gives the first pass the same copies as a replay', async () => {
    const app = await bed.open();
    class Money {
      cents = 5n;
    }
    const original = { money: new Money(), at: new Date(7), list: [1] };
    const seen = [];
    await app.define(async (input, run) => {
      const result = await run.step('read', () => original);
      seen.push([
        input.length,
        result === original,
        result.money instanceof Money,
        result.at.getTime(),
        result.list.length,
      ]);
      for (const list of [input, result.list]) list.push(2);
      await run.sleep('nap', '1h');
    });
    await app.run([1]);
    await app.advance('1h');
    expect(seen).toEqual(range(2).map(() => [1, false, false, 7, 1]));
  });

  it('replays parallel steps in the order they first finished', async () => {
    const app = await bed.open();
    const orders = [];
    await app.define(async (_, run) => {
      const order = [];
      const after = (name) => until(() => order.includes(name));
      const steps = [
        run.step('a', () => after('b').then(() => 'a')),
        run.step('b', () => after('c').then(() => 'b')),
        run.transaction('c', () => 'c'),
      ];
      for (const step of steps) void step.then((name) => order.push(name));
      const winner = await Promise.race(steps);
      orders.push([winner, await Promise.all(steps), [...order]]);
      await run.sleep('nap', '1h');
    });
    await app.run();
    await app.advance('1h');
    expect(orders).toEqual(range(2).map(() => ['c', ['a', 'b', 'c'], ['c', 'b', 'a']]));
  });

  it('commits each of many parallel transactions once', async () => {
    const app = await bed.open();
    await app.define((_, run) =>
      Promise.all(range(30).map((n) => run.transaction(`${n}`, () => app.write(n).then(() => n)))),
    );
    expect(await app.run()).toMatchObject({ output: range(30) });
    expect((await bed.effects()).map(Number).sort((a, b) => a - b)).toEqual(range(30));
  });

  it('lets a sleep win a race against a step that is still running', async () => {
    const app = await bed.open();
    const finish = latch();
    await app.define(async (_, run) => {
      const winner = await Promise.race([
        run.step('slow', () => finish.opened),
        run.sleep('patience', 20).then(() => 'sleep'),
      ]);
      await run.step('next', () => finish.open('slow'));
      await run.sleep('nap', '1h');
      return winner;
    });
    await app.run();
    expect(await app.advance('1h')).toMatchObject({ output: 'sleep' });
  });

  it('ends without waiting for a sleep that lost its race', async () => {
    const app = await bed.open();
    await app.define((_, run) => Promise.race([run.sleep('long', '2h'), run.sleep('short', '1h').then(() => 'short')]));
    await app.run();
    expect(await app.advance('3h')).toMatchObject({ output: 'short' });
    expect(await app.outbox.find()).toEqual([]);
  });

  it('survives a step that fails while the function awaits another', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => {
      const failing = run.step('failing', () => fail(), { retry: ONCE });
      await run.sleep('nap', '1h');
      return failing.catch(({ code }) => code);
    });
    await app.run();
    expect(await app.advance('1h')).toMatchObject({ output: 'STEP_FAILED' });
  });

  it('waits for a function that awaits something else between its steps', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => {
      for (const name of ['one', 'two']) {
        await new Promise((resolve) => setTimeout(resolve, 5));
        await run.sleep(name, '1h');
      }
    });
    await app.run();
    await app.advance('1h');
    expect(await app.advance('1h')).toMatchObject({ status: 'completed' });
  });

  it('hears a signal while another of its steps is running', async () => {
    const app = await bed.open(RELAY);
    const finish = latch();
    await app.define((_, run) =>
      Promise.all([
        run.step('slow', () => finish.opened),
        run.waitFor('go', Noted).then(() => run.step('free', () => finish.open())),
      ]),
    );
    await app.start();
    await until(async () => (await app.get()).steps.length > 0);
    await app.runs.signal(Job, 'a', Noted, 1);
    await app.reaches('completed');
  });

  it('refuses statements, events and other runs in the body', async () => {
    const app = await bed.open();
    const actions = [
      () => app.write('bare'),
      () => app.manager.run(() => app.write('in a transaction')),
      () => app.publish(Noted, 1),
      () => app.start(null, 'b'),
    ];
    await app.define(async (_, run) => {
      await run.step('first', () => {});
      const messages = [];
      for (const action of actions) await action().catch(({ message }) => messages.push(message));
      await run.step('allowed', () => app.write('in a step'));
      return messages;
    });
    const { output } = await app.run();
    expect(output).toEqual(actions.map(() => expect.stringMatching(/outside any step.*run\.transaction/)));
    expect(await bed.effects()).toEqual(['in a step']);
    expect(await app.get('b')).toBeUndefined();
  });

  it('refuses a step inside a step, and a name that is used twice', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => {
      const nested = (kind) =>
        run[kind](kind, () => run.step('inner', () => app.write('inner'))).catch(({ cause }) => cause);
      const errors = [
        await nested('step'),
        await nested('transaction'),
        await run.sleep('step', 0).catch((error) => error),
      ];
      return errors.map(({ code, message }) => `${code} ${message}`);
    });
    const { output, steps } = await app.run();
    expect(output).toEqual([
      expect.stringMatching(/^DURABLE_USAGE .*"inner" was called inside another step/),
      expect.stringMatching(/^DURABLE_USAGE .*"inner" was called inside another step/),
      expect.stringMatching(/^DURABLE_USAGE .*two steps named "step"/),
    ]);
    expect(steps.map(({ attempts }) => attempts)).toEqual([1, 1]);
    expect(await bed.effects()).toEqual([]);
  });
}
