import { Test } from '@nestjs/testing';
import {
  TransactionalEventPublisher,
  TransactionalModule,
  TransactionContext,
  TransactionManager,
} from '@oncommit/core';
import { DurableEventListener, Outbox, OutboxModule } from '@oncommit/outbox';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createDatabase } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { DataSource } from 'typeorm';

class Mail {
  @DurableEventListener('booked', { id: 'mail' }) send() {}
}

describeWith('postgres', "a COMMIT that travels with the outbox's INSERT", () => {
  let database, dataSource, app;
  beforeAll(async () => {
    database = await createDatabase('postgres');
    await database.query(`CREATE TABLE seat (name text UNIQUE DEFERRABLE INITIALLY DEFERRED)`);
    dataSource = await new DataSource(database.typeOrm).initialize();
    const transactions = TransactionalModule.register({ adapters: new TypeOrmTransactionAdapter(dataSource) });
    const imports = [transactions, OutboxModule.register({ relay: false })];
    app = await (await Test.createTestingModule({ imports, providers: [Mail] }).compile()).init();
  });
  afterAll(() => app.close().then(() => dataSource.destroy().finally(database.drop)));

  it("is a known rollback, with the server's error, when the server refuses it", async () => {
    const outcomes = new Set<string>();
    // The server's error and its status may arrive in one read or in two.
    for (let round = 0; round < 20; round++) {
      let status;
      const booking = app.get(TransactionManager).run(async () => {
        TransactionContext.getStore()!.afterCompletion((ended) => (status = ended));
        await dataSource.query(`INSERT INTO seat VALUES ('twice'), ('twice')`);
        await app.get(TransactionalEventPublisher).publish('booked');
      });
      await booking.catch(({ code }) => outcomes.add(`${code} ${status}`));
    }
    expect([...outcomes]).toEqual(['23505 rolled-back']);
    expect(await app.get(Outbox).find({})).toEqual([]);
  });
});
