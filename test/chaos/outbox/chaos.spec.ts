import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { runChaos } from './chaos';
import { PROGRAMS } from './own-server';

const SERVERS = ['postgres', 'mysql'];
const SHORT = { events: 300, seed: 4, producerCount: 2, pace: 50 };

describeEachDialect(
  'the outbox under chaos',
  (dialect) => {
    it('applies every committed event once and in order, through kills, freezes, and cut or silent connections', async () => {
      const { committed, applied } = await runChaos({ dialect, ...SHORT });
      expect(applied).toBe(committed);
    }, 180_000);
  },
  SERVERS,
);

for (const dialect of SERVERS) {
  describeWith(PROGRAMS[dialect], `the outbox on a ${dialect} server that crashes`, () => {
    it('applies every committed event once and in order', async () => {
      const { committed, applied } = await runChaos({ dialect, ...SHORT, crash: true, only: ['crash the database'] });
      expect(applied).toBe(committed);
    }, 180_000);
  });
}
