import { DBOS } from '@dbos-inc/dbos-sdk';
import { PrismaDataSource } from '@dbos-inc/prisma-datasource';
import { Pool } from 'pg';
import { serve } from '../harness';
import { INSERT, openPool } from '../outbox/scenarios';
import { countdown, drainOf, POOL } from './scenarios';

/** The little of Prisma that its data source calls, on bare `pg`, so that DBOS pays for no ORM. */
function asPrisma(client) {
  return {
    $queryRawUnsafe: async (sql, ...values) => (await client.query(sql, values)).rows,
    $executeRawUnsafe: async (sql, ...values) => (await client.query(sql, values)).rowCount,
    async $transaction(work) {
      const connection = await client.connect();
      try {
        await connection.query('BEGIN');
        const result = await work(asPrisma(connection));
        await connection.query('COMMIT');
        return result;
      } catch (error) {
        await connection.query('ROLLBACK');
        throw error;
      } finally {
        connection.release();
      }
    },
  };
}

void serve(async ({ url, through = url, concurrency, polling }) => {
  const observer = await openPool(url, 1);
  const pool = new Pool({ connectionString: through, max: POOL, idleTimeoutMillis: 0 });
  pool.on('error', () => {});
  const returns = countdown();
  const source = new PrismaDataSource<any>('app', asPrisma(pool) as any);
  const insert = source.registerTransaction((n) => source.client.$executeRawUnsafe(INSERT, n), { name: 'insert' });
  const nothing = DBOS.registerStep(async () => {}, { name: 'nothing' });
  const work = DBOS.registerWorkflow(
    async ({ n, steps, writes }) => {
      for (let step = 0; step < steps; step++) await (writes ? insert(n) : nothing());
      returns.tick();
    },
    { name: 'work' },
  );

  DBOS.setConfig({
    name: 'bench',
    systemDatabaseUrl: through,
    systemDatabasePool: pool,
    // Listening would take a connection from the pool, and nothing here waits for a message.
    useListenNotify: false,
    enableOTLP: false,
    tracingEnabled: false,
    runAdminServer: false,
    logLevel: 'error',
    listenQueues: ['work'],
  });
  await DBOS.launch();
  await DBOS.registerQueue('held');
  await DBOS.registerQueue('work', { workerConcurrency: concurrency, minPollingIntervalMs: polling });

  return {
    drain: drainOf(observer, {
      returns,
      unfinished: `SELECT 1 FROM dbos.workflow_status WHERE status IN ('ENQUEUED', 'PENDING')`,
      completed: `SELECT 1 FROM dbos.workflow_status WHERE status = 'SUCCESS'`,
      // A queue cannot be paused, so the backlog moves over from one that no one listens to.
      async store(inputs) {
        await Promise.all(inputs.map((input) => DBOS.startWorkflow(work, { queueName: 'held' })(input)));
      },
      async release() {
        await observer.query(`UPDATE dbos.workflow_status SET queue_name = 'work' WHERE queue_name = 'held'`);
        // That move is no part of DBOS's work.
        return performance.now();
      },
    }),
    close: () => DBOS.shutdown(),
  };
});
