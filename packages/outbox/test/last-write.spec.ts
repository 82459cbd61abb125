import { CommitUnknownError, TransactionContext, TransactionTimeoutError } from '@oncommit/core';
import { describeWith } from '@test/support/servers';
import { startProxy } from '@test/support/tcp-proxy';
import { useBed } from './bed';

describeWith('postgres', 'deliveries that travel with COMMIT', () => {
  const bed = useBed('postgres');
  const writeAndPublish =
    (app, name, outcomes = []) =>
    async () => {
      TransactionContext.getStore().afterCompletion((status) => outcomes.push(status));
      await app.write(name);
      await app.publish('placed', name, { key: name });
    };

  it('cost a business transaction no round trip', async () => {
    const app = await bed.open();
    const payloads = await app.collect('placed');
    let answers = 0;
    const count = () => answers++;
    await app.publish('placed', 'warm');
    await app.transaction(async () => {
      await writeAndPublish(app, 'a')();
      const { connection } = await TransactionContext.getStore().transaction.connect();
      connection.on('readyForQuery', count);
      TransactionContext.getStore().afterCommit(() => connection.off('readyForQuery', count));
    });
    expect(answers).toBe(1);
    await app.outbox.drain();
    expect(payloads).toEqual(['warm', 'a']);
  });

  it('roll everything back if they cannot be stored, and leave the connection clean', async () => {
    const app = await bed.open({ typeOrm: { poolSize: 1 } });
    await app.collect('placed');
    await bed.database.query(`ALTER TABLE oncommit_deliveries ADD CONSTRAINT picky CHECK (ordering_key <> 'bad')`);
    const outcomes = [];
    await expect(app.transaction(writeAndPublish(app, 'bad', outcomes))).rejects.toThrow(/picky/);
    await app.transaction(writeAndPublish(app, 'good', outcomes));
    expect([outcomes, await bed.effects()]).toEqual([['rolled-back', 'committed'], ['good']]);
  });

  it('have an unknown outcome if the connection dies', async () => {
    const proxy = await startProxy(bed.database.url);
    const app = await bed.open({ typeOrm: { url: proxy.url } });
    await app.collect('placed');
    await app.publish('placed', 'warm');
    proxy.cutOn('oncommit_append');
    await expect(app.transaction(writeAndPublish(app, 'a'))).rejects.toThrow(CommitUnknownError);
    await app.close().finally(proxy.close);
  });

  it('are stopped by a timeout', async () => {
    const app = await bed.open();
    await app.collect('placed');
    await app.publish('placed', 'warm');
    const blocker = await bed.database.connect();
    await blocker.query('BEGIN; LOCK TABLE oncommit_deliveries');
    const publishing = app.transaction({ timeout: 200 }, writeAndPublish(app, 'a')).finally(blocker.close);
    await expect(publishing).rejects.toThrow(TransactionTimeoutError);
    expect(await bed.effects()).toEqual([]);
  });
});
