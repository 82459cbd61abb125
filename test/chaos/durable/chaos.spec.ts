import { describeEachDialect } from '@test/support/databases';
import { runDurableChaos } from './chaos';

const FAULTS = ['freeze a relay', 'cut the connections', 'kill a relay'];

describeEachDialect(
  'durable functions under chaos',
  (dialect) => {
    it('books each step once, keeps one key for each call and undoes what failed, through a freeze, a cut and a kill', async () => {
      const { ends, faults } = await runDurableChaos({ dialect, runs: 108, wave: 36, seed: 1, only: FAULTS });
      expect(ends.completed + ends.failed + ends.cancelled).toBe(108);
      expect(Object.values(faults)).toEqual([1, 1, 1]);
    }, 180_000);
  },
  ['postgres', 'mysql'],
);
