// Has none of the functions' code. A request is deleted in the transaction that acts on it, so it is acted on once.
import { setTimeout as pause } from 'node:timers/promises';
import { DurableRuns } from '@oncommit/durable';
import { openInstance } from '../outbox/instance';
import { Approved, Refused, Transfer } from './transfers';

async function main() {
  const { dataSource, manager, outbox } = await openInstance();
  const runs = new DurableRuns(outbox);
  await outbox.start();

  const note = (id, text) => dataSource.query(`INSERT INTO notes (run, note) VALUES (${id}, '${text}')`);
  const actions = {
    start: async (id, transfer) => (await runs.start(Transfer, transfer, { id })).duplicate || note(id, 'started'),
    cancel: async (id) => (await runs.cancel(Transfer, id)) && note(id, 'cancel accepted'),
    approve: (id) => runs.signal(Transfer, id, Approved, { id }),
    refuse: (id) => runs.signal(Transfer, id, Refused, { id }),
  };
  const serveOne = async () => {
    const [request] = await dataSource.query('SELECT id, body FROM requests ORDER BY id LIMIT 1');
    if (!request) return false;
    const { affected } = await dataSource
      .createQueryBuilder()
      .delete()
      .from('requests')
      .where(`id = ${request.id}`)
      .execute();
    const { action, transfer } = JSON.parse(request.body);
    if (affected === 1) await actions[action](transfer.id, transfer);
    return true;
  };

  process.send('ready');
  for (;;) if (!(await manager.run(serveOne).catch(() => false))) await pause(20);
}

main().catch(() => process.exit(1));
