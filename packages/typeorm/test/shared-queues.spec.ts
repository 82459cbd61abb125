import { EventEmitter } from 'node:events';
import { TransactionClosedError, TransactionContext } from '@oncommit/core';
import { describeEachDialect } from '@test/support/databases';
import { latch } from '@test/support/waiting';
import DataLoader from 'dataloader';
import pLimit from 'p-limit';
import { In } from 'typeorm';
import { useApp } from './app';

const store = () => TransactionContext.getStore()!;

describeEachDialect(
  'work that a shared object runs',
  (dialect) => {
    const app = useApp(dialect);
    const write = (text) => app.notes.insert({ text });

    /** The second transaction queues its write behind that of the first, which then rolls back. */
    async function shareLimiter(wrap) {
      const limit = pLimit(1);
      const [running, queued, written] = [latch(), latch(), latch()];
      const first = app.rollBack(async () => {
        await limit(wrap(() => write('declined').then(() => (running.open(), queued.opened))));
        await written.opened;
      });
      await running.opened;
      await app.run(async () => {
        const writing = limit(wrap(write), 'accepted');
        setImmediate(queued.open);
        await writing.then(written.open);
      });
      await first;
      return app.stored();
    }

    it("runs in another caller's transaction under a limiter", async () => {
      expect(await shareLimiter((work) => work)).toEqual([]);
    });

    it('runs in its own under that limiter once it is bound', async () => {
      expect(await shareLimiter(TransactionContext.bind)).toEqual(['accepted']);
    });

    it('stays outside transactions when it was bound outside one', async () => {
      const emitter = new EventEmitter();
      const written = latch();
      const listener = function (this: unknown, text) {
        written.open(write(text).then(() => this));
      };
      emitter.on('note', TransactionContext.bind(listener));
      await app.rollBack(() => (emitter.emit('note', 'outside'), written.opened));
      expect(await written.opened).toBe(emitter);
      expect(await app.stored()).toEqual(['outside']);
    });

    it('starts a lazy query in the transaction that it was bound to', async () => {
      const lazy = () => ({ then: (resolve, reject) => write('lazy').then(resolve, reject) });
      await app.rollBack(() => {
        const bound = TransactionContext.bind(lazy);
        return TransactionContext.detach(async () => void (await bound()));
      });
      expect(await app.stored()).toEqual([]);
    });

    it('is refused once the transaction that it was bound to has rolled back', async () => {
      let bound;
      await app.rollBack(() => (bound = TransactionContext.bind(write)));
      await expect(bound('late')).rejects.toThrow(TransactionClosedError);
    });

    const newLoader = () =>
      new DataLoader(async (texts: readonly string[]) => {
        const found = await app.notes.findBy({ text: In(texts) });
        return texts.map((text) => found.some((note) => note.text === text));
      });

    /** Two transactions each write a note, and in one tick ask whether both notes are there. */
    async function loadTogether(loader) {
      const written = { a: latch(), b: latch() };
      const bothWritten = Promise.all([written.a.opened, written.b.opened]);
      const seen = {};
      const request = (text) =>
        app.rollBack(async () => {
          await write(text).then(written[text].open);
          await bothWritten;
          seen[text] = await Promise.all([loader().load('a'), loader().load('b')]);
        });
      await Promise.all([request('a'), request('b')]);
      return seen;
    }

    it("reads another transaction's uncommitted rows through a shared DataLoader", async () => {
      const shared = newLoader();
      // The batch runs in the transaction that asks first, which may be either.
      const { a, b }: any = await loadTogether(() => shared);
      expect([b, a.filter(Boolean).length]).toEqual([a, 1]);
    });

    it('reads its own through a DataLoader that is local to the transaction', async () => {
      expect(await loadTogether(() => store().local('notes', newLoader))).toEqual({
        a: [true, false],
        b: [false, true],
      });
    });
  },
  ['postgres', 'mysql'],
);
