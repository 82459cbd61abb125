import { CommitUnknownError, TransactionContext, UnexpectedRollbackError } from '@oncommit/core';
import { createPrismaWithOtherDriver } from '@test/prisma/clients';
import { describeEachDialect } from '@test/support/databases';
import { isMysqlItself } from '@test/support/servers';
import { author, Failure, useDatabase } from './fixture';

const PROCEDURES = {
  restart: 'COMMIT; START TRANSACTION',
  give_up: 'ROLLBACK',
  commit_and_fail: "COMMIT; SIGNAL SQLSTATE '45000'",
  implicit: 'DROP TABLE IF EXISTS missing',
  harmless: 'DO 1',
  time_out: "SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 1205",
  deadlock: "ROLLBACK; SIGNAL SQLSTATE '40001' SET MYSQL_ERRNO = 1213",
};

const ENDERS = {
  postgres: [
    'SELECT 1; COMMIT',
    'SELECT 1; ROLLBACK; BEGIN',
    'SELECT 1; COMMIT; SELECT 1 / 0',
    'SELECT 1; COMMIT; BEGIN; SELECT 1 / 0',
    '/* a /* nested */ comment */ COMMIT',
  ],
  mysql: ['CALL restart()', 'CALL give_up()', 'CALL commit_and_fail()', 'CALL implicit()'],
};
const HARMLESS = { postgres: "SELECT '; COMMIT'; SELECT CASE WHEN true THEN 2 END", mysql: 'CALL harmless()' };
const TIMEOUT = {
  postgres: 'DO $$ BEGIN RAISE lock_not_available; END $$',
  mysql: 'CALL time_out()',
};

describeEachDialect(
  'What the server says to Prisma',
  (dialect) => {
    const clients: any[] = [
      ['Prisma 7', 7, undefined],
      ['Prisma 6', 6, undefined],
      ['another driver adapter', 7, createPrismaWithOtherDriver],
    ];
    // MySQL, unlike MariaDB, cannot prepare the savepoint that marks a transaction.
    const preparing = (settings) => createPrismaWithOtherDriver({ ...settings, useTextProtocol: false });
    if (dialect === 'mysql' && isMysqlItself) clients.push(['an engine that prepares every statement', 7, preparing]);

    describe.each(clients)('with %s', (_, version, factory) => {
      const fixture = useDatabase(dialect, version);
      const { create, stored } = fixture;
      const open = () => fixture.open({}, create({}, factory));

      beforeAll(async () => {
        if (dialect !== 'mysql') return;
        for (const [name, body] of Object.entries(PROCEDURES)) {
          await fixture.database.query(`CREATE PROCEDURE ${name}() BEGIN ${body}; END`);
        }
      });

      it.each(ENDERS[dialect])('reports that %s ended the transaction, and sends nothing after it', async (sql) => {
        const { prisma, run } = open();
        const work = run(async () => {
          await prisma.author.create(author(1));
          await prisma.$executeRawUnsafe(sql).catch(() => undefined);
          await prisma.author.create(author(2)).catch(() => undefined);
        });
        await expect(work).rejects.toThrow(CommitUnknownError);
        expect(await stored()).not.toContain('author 2');
      });

      it('keeps the transaction whole across a script or procedure that does not end it', async () => {
        const { prisma, run } = open();
        const write = async (id) => {
          await prisma.author.create(author(id));
          await prisma.$executeRawUnsafe(HARMLESS[dialect]);
        };
        await run(() => write(1));
        await expect(run(() => write(2).then(() => Promise.reject(new Failure())))).rejects.toThrow(Failure);
        expect(await stored()).toEqual(['author 1']);
      });

      it("tells the server's trouble from a statement's own fault", async () => {
        const { prisma, adapter } = open();
        const isFault = (sql) => prisma.$executeRawUnsafe(sql).then(String, (error) => adapter.isServerFault(error));
        expect([await isFault(TIMEOUT[dialect]), await isFault('SELECT * FROM missing')]).toEqual([true, false]);
      });

      it('knows that a transaction which $disconnect ended before its commit was rolled back', async () => {
        const { prisma, run } = open();
        let outcome;
        const work = run(async () => {
          TransactionContext.getStore().afterCompletion((status) => void (outcome = status));
          await prisma.author.create(author(1));
          await prisma.$disconnect();
        });
        await expect(work).rejects.toThrow();
        expect([outcome, await stored()]).toEqual(['rolled-back', []]);
      });

      if (dialect === 'postgres') {
        it('takes a script that fails without ending the transaction for an ordinary failure', async () => {
          const { prisma, run } = open();
          const swallow = () => prisma.$executeRawUnsafe('DO $$ BEGIN RAISE division_by_zero; END $$').catch(String);
          const write = (id) => prisma.author.create(author(id)).then(swallow);
          await run(async () => {
            await expect(run({ propagation: 'NESTED' }, () => write(1))).rejects.toThrow(UnexpectedRollbackError);
            await prisma.author.create(author(2));
          });
          expect(await stored()).toEqual(['author 2']);
        });
        return;
      }

      it("sends no statement of its own around a model's operation", async () => {
        const { prisma, run } = open();
        const count = async () => {
          const [row] = await prisma.$queryRaw`SHOW SESSION STATUS LIKE 'Com_savepoint'`;
          return Number(row.Value);
        };
        await run(async () => {
          const before = await count();
          await prisma.author.create(author(1));
          await prisma.author.findMany();
          expect(await count()).toBe(before);
        });
      });

      if (factory === preparing) {
        it('refuses a procedure that it cannot check, with autocommit off', async () => {
          const prisma = create({}, (settings) => preparing({ ...settings, poolSize: 1 }));
          await prisma.$executeRawUnsafe('SET @@autocommit = 0');
          const work = fixture.open({}, prisma).run(async () => {
            await prisma.author.create(author(1));
            await prisma.$executeRawUnsafe('CALL implicit()');
          });
          await expect(work).rejects.toThrow(/autocommit is off/);
          expect(await stored()).toEqual([]);
        });
      }

      it('leaves a deadlock in a procedure a conflict that can be retried', async () => {
        const { prisma, run } = open();
        let attempts = 0;
        await run({ retry: { initialDelay: 0 } }, async () => {
          if (++attempts === 1) await prisma.$executeRawUnsafe('CALL deadlock()');
        });
        expect(attempts).toBe(2);
      });
    });
  },
  ['postgres', 'mysql'],
);
