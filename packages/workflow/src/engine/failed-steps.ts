import type { Engine } from '@oncommit/outbox/internal';
import type { Run } from '../step/run.js';
import { isAutomatic } from './names.js';
import { ownDeliveries } from './standing.js';

/**
 * After a reset, the entity's earlier timers and auto steps do nothing if they run. Those that failed are cancelled:
 * a dead one would still count as dead, and one that waits for its next attempt would hold up the new state's steps.
 */
export async function cancelFailedSteps({ chart, instance }: Run, outbox: Engine): Promise<void> {
  const { operations, database } = outbox;
  const filter = { ...ownDeliveries(outbox, chart.name), key: instance.id, limit: 1000 };
  const found = await operations.find({ ...filter, status: ['pending', 'dead'] });
  const failed = found.filter((step) => isAutomatic(step) && (step.status === 'dead' || step.attempts > 0));
  const cancel = async (): Promise<void> => {
    for (const { id } of failed) await operations.applyToOne('cancel', id);
  };
  // No rollback undoes a change to the outbox's memory store.
  if (outbox.sql) await cancel();
  else database.currentScope()?.store.afterCommit(cancel);
}
