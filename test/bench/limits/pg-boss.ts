import { PgBoss } from 'pg-boss';
import { serve } from '../harness';
import { openPool, scenariosOf } from '../outbox/scenarios';

serve(async ({ url, groups = 10, work }) => {
  const boss = new PgBoss({ connectionString: url, supervise: false, schedule: false });
  boss.on('error', console.error);
  await boss.start();
  await boss.createQueue('job');
  return scenariosOf(await openPool(url, 1), {
    table: 'pgboss.job',
    unfinished: `SELECT 1 FROM pgboss.job WHERE state < 'completed'`,
    fill: (items) =>
      boss.insert(
        'job',
        items.map(({ n }) => ({ data: { n }, group: { id: String(n % groups) } })),
      ),
    async consume(onItem) {
      await boss.work('job', { pollingIntervalSeconds: 0.5, burstWhenBatchFull: true, ...work }, async (jobs) => {
        for (const { data } of jobs) onItem(data);
      });
      return () => boss.offWork('job', { wait: true });
    },
    close: () => boss.stop({ graceful: false }),
  });
});
