import { TransactionManager } from '@oncommit/core';
import { DurableRuns } from '@oncommit/durable';
import { Outbox } from '@oncommit/outbox';
import { describeEachDialect } from '@test/support/databases';
import { itOnEachSideWay } from '@test/support/side-ways';
import { Job } from './support/bed';

describeEachDialect("a durable function's body", (dialect) =>
  itOnEachSideWay(dialect, 'is refused %s, which a step may use', async (adapter, use) => {
    const manager = new TransactionManager({ adapters: adapter });
    const outbox = new Outbox(manager, { relay: false, retry: { maxAttempts: 1 } });
    const runs = new DurableRuns(outbox);
    try {
      await outbox.start();
      await runs.register(Job, {}, async (_, run) => {
        await run.step('allowed', use);
        return use().catch((error) => `${error.message} ${error.cause?.message}`);
      });
      const { id } = await runs.start(Job);
      await outbox.drain();
      expect(await runs.get(Job, id)).toMatchObject({ output: expect.stringContaining('run.transaction') });
    } finally {
      await outbox.stop();
    }
  }),
);
