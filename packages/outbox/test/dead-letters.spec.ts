import { AsyncLocalStorage } from 'node:async_hooks';
import { defineEvent } from '@oncommit/core';
import { deadLetterOf } from '@oncommit/outbox';
import { describeEachDialect, dialects } from '@test/support/databases';
import { until } from '@test/support/waiting';
import { AT_ONCE, fail, never, useBed } from './bed';

const ONCE = { retry: { maxAttempts: 1 } };

describeEachDialect(
  'deadLetterOf',
  (kind) => {
    const bed = useBed(kind);

    it('is published each time that a delivery dies, with its headers and context', async () => {
      const user = new AsyncLocalStorage();
      const context = { capture: () => user.getStore(), restore: (name, run) => user.run(name, run) };
      const app = await bed.open({ retry: { ...AT_ONCE, maxAttempts: 2 }, context });
      const letters = [];
      await app.outbox.listen('e', { id: 'charge', key: 'id' }, () => fail('declined'));
      await app.outbox.listen(deadLetterOf('charge'), { id: 'gave-up', key: 'payload.id' }, (letter, delivery) =>
        letters.push([letter, delivery.key, delivery.headers, user.getStore()]),
      );
      const payload = { id: 7n, at: new Date(5) };
      await user.run('ada', () => app.publish('e', payload, { headers: { trace: 't' } }));
      await app.outbox.drain();

      const [{ id: deliveryId, error }] = await app.outbox.find({ status: 'dead' });
      expect(error).toContain('declined');
      const letter = { listener: 'charge', deliveryId, name: 'e', payload, error, attempts: 2 };
      expect(letters).toEqual([[letter, '7', { trace: 't' }, 'ada']]);
      await app.outbox.retry(deliveryId);
      await app.outbox.drain();
      expect(letters).toHaveLength(2);
    });

    it('is published for a timeout, and for a payload that does not fit', async () => {
      const app = await bed.open(ONCE);
      await app.outbox.listen('slow', { id: 'l', timeout: 5 }, never);
      await app.collect(defineEvent('old', undefined, { version: 2 }), { id: 'm' });
      const letters = await app.collect([deadLetterOf('l'), deadLetterOf('m')]);
      await app.publish('slow');
      await app.engine.enqueue('m', { name: 'old' });
      await app.outbox.drain();
      const kinds = letters.map(({ error }) => error.split(':')[0]);
      expect(kinds.sort()).toEqual(['InvalidPayloadError', 'ListenerTimeoutError']);
    });

    it.each([10, 255])(
      'is stored whatever the limits on size, depth and names of %d characters',
      async (nameLength) => {
        const app = await bed.open({ ...ONCE, limits: { payloadBytes: 400, payloadDepth: 2, nameLength } });
        const id = 'l'.repeat(nameLength);
        await app.outbox.listen('e', { id }, () => fail('x'.repeat(10_000)));
        const byText = await app.collect(deadLetterOf(id), { id: 'a', key: 'payload.text' });
        const byObject = await app.collect(deadLetterOf(id), {
          id: 'b',
          key: 'payload.deep',
          limit: { by: 'payload' },
        });
        const payload = { text: 't'.repeat(350), deep: {} };
        await app.publish('e', payload);
        await app.outbox.drain();
        expect([...byText, ...byObject]).toMatchObject([{ payload }, { payload }]);
      },
    );

    it('reaches listeners in the process, which cannot keep it from the durable ones', async () => {
      const app = await bed.open(ONCE);
      await app.outbox.listen('e', { id: 'l' }, () => fail());
      const letters = await app.collect(deadLetterOf('l'));
      const heard = [];
      const call = ({ payload }) => (payload === 'bad' ? fail('in the way') : heard.push(payload));
      const listener = { label: 'x', phase: 'BEFORE_COMMIT', order: 0, async: false, fallbackExecution: false, call };
      app.manager.runtime.events.setListeners([[deadLetterOf('l').name, listener]]);
      await app.publishAll('e', ['good', 'bad']);
      await app.outbox.drain();
      expect(heard).toEqual(['good']);
      expect(letters.map(({ payload }) => payload).sort()).toEqual(['bad', 'good']);
      expect(bed.logs).toContainEqual(expect.stringMatching(/reached only its durable listeners.*in the way/));
    });

    it('commits with the mark or not at all', async () => {
      const app = await bed.open({ ...ONCE, relay: { pollInterval: 10 } });
      await app.outbox.listen('e', { id: 'l' }, () => fail());
      const letters = await app.collect(deadLetterOf('l'));
      const { intake } = app.engine.store;
      const append = intake.append.bind(intake);
      const broken = jest
        .spyOn(intake, 'append')
        .mockImplementation((rows: any, commit) => (rows[0].name === 'e' ? append(rows, commit) : fail('disk full')));
      await app.publish('e');
      await until(() => broken.mock.calls.length > 2);
      expect(await app.outbox.find()).toMatchObject([{ status: 'running' }]);
      broken.mockRestore();
      await until(async () => expect(await app.outbox.find()).toMatchObject([{ status: 'dead', attempts: 1 }]));
      await app.outbox.drain();
      expect(letters).toHaveLength(1);
    });
  },
  [...dialects, 'memory'],
);

describe('deadLetterOf', () => {
  const bed = useBed('memory');
  it('needs an id, and a listener other than its own', async () => {
    expect(() => deadLetterOf(undefined)).toThrow("needs a listener's id");
    await expect((await bed.open()).collect(deadLetterOf('collector'))).rejects.toThrow('its own dead letters');
  });
});
