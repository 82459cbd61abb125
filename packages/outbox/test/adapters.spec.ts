import { Logger } from '@nestjs/common';
import { TransactionalEventPublisher, TransactionContext, TransactionManager } from '@oncommit/core';
import { LeaseLostError, Outbox } from '@oncommit/outbox';
import { PrismaTransactionAdapter } from '@oncommit/prisma';
import { createPrismaWithRustEngine } from '@test/prisma/clients';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import * as orms from '@test/support/orms';
import { openDrizzle } from '../../drizzle/test/subject';

const [PARKED, DEAD] = [3, 4];

/** Drivers for PostgreSQL that can send nothing with COMMIT, and run no script. */
const PLAIN_DRIVERS = {
  "Prisma's engine": (db) => {
    const client = createPrismaWithRustEngine(db);
    return { adapter: new PrismaTransactionAdapter(client), close: () => client.$disconnect() };
  },
  'postgres.js': (db) => openDrizzle({ ...db, driver: 'postgres-js' }),
};

beforeAll(() => Logger.overrideLogger(false));

// A claim's script, and the error of an acknowledgement, pass through each adapter's own connection.
describeEachDialect(
  'the relay',
  (dialect) => {
    let database;
    beforeAll(async () => {
      database = await createDatabase(dialect);
      await database.query('CREATE TABLE effects (n integer)');
    });
    beforeEach(() => database.query('DELETE FROM effects'));
    afterAll(() => database.drop());

    it.each(Object.entries<any>({ ...orms, ...(dialect === 'postgres' && PLAIN_DRIVERS) }))(
      'under %s commits nothing after a lost lease, and keeps the key waiting',
      async (_, open) => {
        const orm = await open(database);
        const manager = new TransactionManager({ adapters: orm.adapter });
        const outbox = new Outbox(manager, { relay: { lease: '1h', pollInterval: '1h' } });
        const errors = [];
        try {
          await manager.runtime.start();
          await outbox.listen('e', { id: "l'é" }, async (n: number) => {
            await manager.runtime.database(undefined, 'The test').query(`INSERT INTO effects VALUES (${n})`);
            TransactionContext.getStore().afterRollback((error) => errors.push(error));
            // As if another instance had taken it over, and given up on it.
            if (n === 2) await database.query(`UPDATE oncommit_deliveries SET token = NULL, state = ${DEAD}`);
          });
          await outbox.start();
          for (const n of [1, 2, 3]) {
            await new TransactionalEventPublisher(manager).publish('e', n, { key: 'k' });
            await outbox.drain();
          }
          expect(errors).toEqual([expect.any(LeaseLostError)]);
          expect(await database.query('SELECT n FROM effects')).toEqual([{ n: 1 }]);
          const left = await database.query('SELECT state FROM oncommit_deliveries ORDER BY id');
          expect(left).toEqual([{ state: DEAD }, { state: PARKED }]);
        } finally {
          await outbox.stop();
          manager.runtime.stop();
          await orm.close();
          await database.query('DELETE FROM oncommit_deliveries');
        }
      },
    );
  },
  ['postgres', 'mysql'],
);
