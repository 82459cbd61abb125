import { defineEvent, NonRetryableError, TransactionContext } from '@oncommit/core';
import { StepFailedError } from '@oncommit/durable';
import { Snooze } from '@oncommit/outbox';
import { latch, until } from '@test/support/waiting';
import { aborted, fail, Job, never, ONCE, range, RELAY } from '../support/bed';

const Noted = defineEvent<any>('noted');

export function steps(bed) {
  it("commits a transaction's writes, events and checkpoint together, whatever the module's defaults", async () => {
    const defaults = { rollbackOnError: false, readOnly: true, propagation: 'NEVER' };
    const app = await bed.open({ transactions: { defaults } });
    const heard = [];
    await app.outbox.listen(Noted, { id: 'noted', transaction: false }, (attempt) => void heard.push(attempt));
    await app.define((_, run) =>
      run.transaction('write', async ({ attempt }) => {
        await app.manager.run({ propagation: 'MANDATORY' }, () => app.publish(Noted, attempt));
        if (bed.database) await app.write(attempt);
        return attempt < 3 ? fail() : 'third';
      }),
    );
    expect(await app.run()).toMatchObject({ output: 'third', steps: [{ kind: 'transaction', attempts: 3 }] });
    expect(heard).toEqual([3]);
    expect(await bed.effects()).toEqual(bed.database ? ['3'] : []);
  });

  it('does not record a transaction whose commit fails', async () => {
    const app = await bed.open();
    await app.define((_, run) =>
      run.transaction('write', async ({ attempt }) => {
        await app.write(attempt);
        TransactionContext.getStore().beforeCommit(() => attempt === 1 && fail());
        return attempt;
      }),
    );
    expect(await app.run()).toMatchObject({ output: 2 });
    expect(await bed.effects()).toEqual(['2']);
  });

  it('fails a transaction that asks for its own rollback', async () => {
    const app = await bed.open();
    await app.define((_, run) => run.transaction('write', () => TransactionContext.getStore().setRollbackOnly()));
    expect(await app.run()).toMatchObject({ status: 'failed', error: { cause: { code: 'DURABLE_USAGE' } } });
  });

  it('gives a transaction its isolation, and rolls it back at its timeout', async () => {
    const app = await bed.open();
    await app.define(async (_, run) => {
      const strict = () => app.manager.run({ isolation: 'SERIALIZABLE' }, () => app.write('strict'));
      await run.transaction('strict', strict, { isolation: 'SERIALIZABLE' });
      await run.transaction('slow', () => app.write('slow').then(never), { timeout: 30, retry: ONCE });
    });
    expect(await app.run()).toMatchObject({ status: 'failed', error: { cause: { code: 'TRANSACTION_TIMEOUT' } } });
    expect(await bed.effects()).toEqual(['strict']);
  });

  it('runs a step in no transaction, with one key for all its attempts and another for every other step', async () => {
    const app = await bed.open();
    const keys = [];
    await app.define(async (_, run) => {
      for (const name of ['one', 'two']) {
        await run.step(name, ({ idempotencyKey, attempt }) => {
          keys.push(TransactionContext.getStore() ?? idempotencyKey);
          if (attempt === 1) fail();
        });
      }
      await run.sleep('nap', '1h');
    });
    await app.run(null, 'a');
    await app.run(null, 'b');
    expect(await app.advance('1h')).toMatchObject({ status: 'completed' });
    expect(keys).toEqual(range(8).map((n) => keys[n - (n % 2)]));
    expect(new Set(keys).size).toBe(4);
    expect(keys[0]).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
  });

  it('holds no connection while steps run', async () => {
    const app = await bed.open({ typeOrm: { poolSize: 2 } });
    const all = latch();
    let running = 0;
    await app.define((_, run) => run.step('call', () => (++running === 8 && all.open(), all.opened)));
    for (const n of range(8)) await app.start(null, `${n}`);
    await app.drain();
    expect(await app.runs.find({ status: 'completed' })).toHaveLength(8);
  });

  it('throws StepFailedError after the last attempt, which the function may catch', async () => {
    const app = await bed.open();
    const seen = [];
    await app.define(async (_, run) => {
      for (const kind of ['step', 'transaction']) {
        const work = () => fail('Declined', { name: 'BankError', code: 'E42', card: 'secret' });
        await run[kind](kind, work, { retry: { maxAttempts: 2 } }).catch((error) => seen.push(error));
      }
      await run.step('hopeless', () => Promise.reject(new NonRetryableError('Gone'))).catch(() => {});
      await run.sleep('nap', '1h');
    });
    await app.run();
    const { status, steps } = await app.advance('1h');
    expect([status, ...steps.map(({ attempts }) => attempts)]).toEqual(['completed', 2, 2, 1, 0]);
    expect(seen).toHaveLength(4);
    for (const error of seen) {
      expect(error).toBeInstanceOf(StepFailedError);
      expect(error.cause).toMatchObject({ name: 'BankError', message: 'Declined', code: 'E42' });
      expect(error.cause.card).toBeUndefined();
    }
  });

  it('backs off asleep, and counts no attempt for a Snooze', async () => {
    const app = await bed.open();
    const attempts = [];
    const work = ({ attempt }) => {
      if (attempts.push(attempt) === 1) fail('Busy');
      if (attempts.length < 4) throw new Snooze('1h');
    };
    await app.define((_, run) => run.step('call', work), {
      retry: { maxAttempts: 2, initialDelay: '10m', maxDelay: '1h' },
    });
    expect(await app.run()).toMatchObject({
      status: 'waiting',
      steps: [{ status: 'pending', attempts: 1, error: { message: 'Busy' }, dueAt: expect.any(Date) }],
    });
    await app.advance('9m');
    expect(attempts).toEqual([1]);
    for (const wait of ['1m', '1h']) expect(await app.advance(wait)).toMatchObject({ status: 'waiting' });
    expect(await app.advance('1h')).toMatchObject({ status: 'completed' });
    expect(attempts).toEqual([1, 2, 2, 2]);
  });

  it('fails an attempt at its timeout, and aborts its signal', async () => {
    const app = await bed.open();
    let signal;
    const work = (context) => (context.attempt === 1 ? ((signal = context.signal), never()) : 'second');
    await app.define((_, run) => run.step('call', work, { timeout: 20 }));
    expect(await app.run()).toMatchObject({ output: 'second' });
    expect(signal.reason).toMatchObject({ code: 'TIMEOUT' });
  });

  it.each(['step', 'transaction'])('is stuck on a result of a %s that cannot be stored, until retry', async (kind) => {
    const app = await bed.open();
    let calls = 0;
    await app.define((_, run) =>
      run[kind]('work', async () => {
        await app.write(++calls);
        return calls === 1 ? { callback() {} } : 'plain';
      }),
    );
    const stuck = { status: 'stuck', error: { code: 'RUN_STUCK', message: expect.stringContaining('"callback"') } };
    expect(await app.run()).toMatchObject(stuck);
    await app.runs.signal(Job, 'a', Noted, 'wakes it');
    expect(await app.advance('1d')).toMatchObject(stuck);
    expect(await app.runs.retry(Job, 'a')).toBe(true);
    expect(await app.drain()).toMatchObject({ status: 'completed', output: 'plain', error: undefined });
    expect(await bed.effects()).toEqual(kind === 'step' ? ['1', '2'] : ['2']);
  });

  it("is stuck on an output over the outbox's limits", async () => {
    const app = await bed.open({ limits: { payloadBytes: 100 } });
    await app.define(async () => 'x'.repeat(200));
    expect(await app.run()).toMatchObject({
      status: 'stuck',
      error: { message: expect.stringContaining('100 bytes') },
    });
    await expect(app.start('x'.repeat(200), 'b')).rejects.toMatchObject({ code: 'UNSTORABLE_EVENT' });
  });

  it('at shutdown lets the running step finish, and leaves the next to another instance', async () => {
    const app = await bed.open({ relay: { pollInterval: 20 } });
    const [began, finish] = [latch(), latch()];
    const calls = [];
    const bodyOf = (instance) => async (_, run) => {
      await run.step('one', () => (calls.push(`one ${instance}`), began.open(), finish.opened));
      await run.step('two', () => calls.push(`two ${instance}`));
    };
    await app.define(bodyOf('old'));
    await app.start();
    await began.opened;
    const closing = app.close();
    await until(() => app.engine.relay.isStopping);
    finish.open();
    await closing;
    const next = await bed.deploy(app, () => bodyOf('new'));
    expect(await next.advance(10)).toMatchObject({ status: 'completed' });
    expect(calls).toEqual(['one old', 'two new']);
  });

  it('repeats a step that shutdown cut off, with its key and no attempt counted', async () => {
    const app = await bed.open(RELAY);
    const began = latch();
    const calls = [];
    const bodyOf = (finish) => (_, run) =>
      run.step(
        'call',
        ({ idempotencyKey, attempt, signal }) => (calls.push([idempotencyKey, attempt]), finish(signal)),
        {
          retry: ONCE,
        },
      );
    await app.define(bodyOf((signal) => (began.open(), aborted(signal))));
    await app.start();
    await began.opened;
    const next = await bed.deploy(app, () => bodyOf(() => 'done'));
    expect(await next.drain()).toMatchObject({ output: 'done' });
    expect(calls).toEqual([calls[0], calls[0]]);
  });
}
