import { MemoryTransactionAdapter, TransactionManager } from '@oncommit/core';
import { TransactionalMap } from '@oncommit/outbox/internal';
import { latch } from '@test/support/waiting';
import fc from 'fast-check';
import { SortedList } from '../src/store/memory/sorted-list';

describe('a sorted list', () => {
  it('gives any range in order, after any runs of additions and deletions', () => {
    const run = fc.record({
      adds: fc.boolean(),
      from: fc.nat(3000),
      length: fc.nat(1500),
      step: fc.constantFrom(1, -1, 7),
    });
    const holds = (runs, low, span) => {
      const [list, model] = [new SortedList<number>((a, b) => a - b), new Set<number>()];
      for (const { adds, from, length, step } of runs) {
        for (let n = 0, item = from; n < length; n++, item += step) {
          if (adds && !model.has(item)) list.add(item);
          if (!adds) list.delete(item);
          model[adds ? 'add' : 'delete'](item);
        }
      }
      const sorted = [...model].sort((a, b) => a - b);
      const position = (item) => Number(item > low + span) - Number(item < low);
      expect([...list.range(() => 0)].join()).toBe(sorted.join());
      expect([...list.range(position)].join()).toBe(sorted.filter((item) => position(item) === 0).join());
    };
    fc.assert(fc.property(fc.array(run, { minLength: 3 }), fc.nat(3000), fc.nat(1000), holds), {
      seed: 1,
      numRuns: 15,
    });
  });
});

describe('a transactional map', () => {
  const manager = new TransactionManager({ adapters: new MemoryTransactionAdapter() });
  const failing = (options, work) =>
    manager.run(options, () => (work(), Promise.reject(new Error('no')))).catch(() => {});
  let map;
  beforeEach(() => {
    map = new TransactionalMap();
    map.set('kept', 1);
  });

  it('shows writes to others at the commit, and purges nothing that is being written', async () => {
    const [written, proceed] = [latch(), latch()];
    const writer = manager.run(async () => {
      map.delete('kept');
      map.set('new', 2);
      written.open([map.entries(), map.pending('new')]);
      await proceed.opened;
    });
    expect(await written.opened).toEqual([[['new', 2]], undefined]);
    expect([map.purge(() => true, 10), map.entries(), map.pending('new').value]).toEqual([0, [['kept', 1]], 2]);
    proceed.open();
    await writer;
    expect([map.entries(), map.pending('new')]).toEqual([[['new', 2]], undefined]);
    expect([map.purge(() => true, 10), map.entries()]).toEqual([1, []]);
  });

  it('undoes the writes of a transaction or a savepoint that rolls back', async () => {
    await failing({}, () => map.delete('kept'));
    await manager.run(async () => {
      map.set('outer', 2);
      await failing({ propagation: 'NESTED' }, () => map.set('outer', 3));
    });
    expect(Object.fromEntries(map.entries())).toEqual({ kept: 1, outer: 2 });
  });
});
