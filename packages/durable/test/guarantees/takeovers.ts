import { defineDurableFunction } from '@oncommit/durable';
import { latch, until } from '@test/support/waiting';
import { fail, Job, never, ONCE } from '../support/bed';

const Child = defineDurableFunction<void, void>('child');

/** An instance that is frozen past its lease goes on as if it still had the run. Only the run's epoch stops it. */
export function takeovers(bed) {
  /** It neither polls nor renews its lease during a test, so nothing tells it what it has lost. */
  const openFrozen = () => bed.open({ relay: { lease: '1h', pollInterval: '1h' } });

  /** Gives the run to an instance that puts it to sleep, lets the frozen one go on, and expects no trace of that. */
  async function expectFenced(frozen, body) {
    const [began, thaw] = [latch(), latch()];
    const freeze = () => (began.open(), thaw.opened);
    await frozen.define((_, run) => body(run, freeze), { concurrency: 1 });
    await frozen.outbox.listen([Job.completed, Job.failed], { id: 'ends' }, () => {});
    await frozen.outbox.pause('ends');
    const other = await bed.open();
    await other.define((_, run) => run.sleep('nap', '1d'));
    await frozen.start();
    await began.opened;
    const { registry } = other.engine.store;
    for (const { id } of await registry.relays()) await registry.removeRelay(id);
    expect(await other.drain()).toMatchObject({ status: 'waiting' });

    const stored = async () => [await other.get(), await other.runs.find(), await other.outbox.find()];
    const before = await stored();
    thaw.open();
    await until(() => expect(bed.logs.join()).toContain('was taken over'));
    await frozen.close();
    expect(await stored()).toEqual(before);
    expect(await bed.effects()).toEqual([]);
    expect(await other.advance('1d')).toMatchObject({ status: 'completed' });
  }

  it.each([
    ['commit a transaction step', (run, app) => run.transaction('move', () => app.write('moved'))],
    ['record a step', (run) => run.step('call', () => 1)],
    ['record a failure', (run) => run.step('call', () => fail(), { retry: ONCE })],
    ['begin a step that has an undo', (run, app) => run.step('call', () => app.write('called'), { undo: never })],
    ['set a timer', (run) => run.sleep('nap', '1m')],
    ['open a wait', (run) => run.waitFor('go', 'go', { timeout: '1m' })],
    ['start a child', (run) => run.child('child', Child)],
    ['complete it', (run) => run.progress(1)],
    ['fail it', () => fail()],
    ['leave it stuck', () => Symbol()],
  ])('does not let an instance that has lost the run %s', async (_, next: (run, app) => unknown) => {
    const frozen = await openFrozen();
    await expectFenced(frozen, (run, freeze) => freeze().then(() => next(run, frozen)));
  });

  bed.itWithConnections('rolls back a transaction step that was open when the run was taken over', async () => {
    const frozen = await openFrozen();
    await expectFenced(frozen, (run, freeze) => run.transaction('move', () => frozen.write('moved').then(freeze)));
  });
}
