import { once } from 'node:events';
import { Injectable } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import {
  Transactional,
  TransactionalModule,
  TransactionClosedError,
  TransactionSetupError,
  UnexpectedRollbackError,
} from '@oncommit/core';
import { PrismaTransactionAdapter } from '@oncommit/prisma';
import { createPrismaWithOtherDriver, createPrismaWithRustEngine, driverAdapter } from '@test/prisma/clients';
import { generatedClient } from '@test/prisma/generate';
import { describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { startSilentProxy } from '@test/support/silent-proxy';
import { until } from '@test/support/waiting';
import { author, Failure, useDatabase } from './fixture';

describeEachDialect('A Prisma client', (dialect) => {
  const fixture = useDatabase(dialect);
  const { open, create, stored } = fixture;
  const failAfter = (write) => () => write().then(() => Promise.reject(new Failure()));

  it('joins as an injected subclass', async () => {
    @Injectable()
    class PrismaService extends generatedClient(7, dialect).PrismaClient {
      constructor() {
        super({ adapter: driverAdapter({ dialect, url: fixture.database.url }) });
      }
      onModuleInit() {
        return this.$connect();
      }
      onApplicationShutdown() {
        return this.$disconnect();
      }
    }
    @Injectable()
    class Authors {
      constructor(private prisma: PrismaService) {}
      @Transactional() async add(...ids) {
        for (const id of ids) await this.prisma.author.create(author(id));
      }
    }
    const database = { module: class Database {}, providers: [PrismaService], exports: [PrismaService], global: true };
    const useFactory = (prisma) => ({ adapters: new PrismaTransactionAdapter(prisma) });
    const imports = [database, TransactionalModule.registerAsync({ inject: [PrismaService], useFactory })];
    const app = await (await Test.createTestingModule({ imports, providers: [Authors] }).compile()).init();
    try {
      await expect(app.get(Authors).add(1, 1)).rejects.toMatchObject({ code: 'P2002' });
      await app.get(Authors).add(2);
    } finally {
      await app.close();
    }
    expect(await stored()).toEqual(['author 2']);
  });

  it('joins when it was connected before the adapter was made, and keeps a SQLite connection', async () => {
    const prisma = create();
    await prisma.$executeRawUnsafe('CREATE TEMPORARY TABLE kept (n INTEGER)');
    const { run, adapter } = open({}, prisma);
    await expect(run(failAfter(() => prisma.author.create(author(1))))).rejects.toThrow(Failure);
    await run(() => prisma.author.create(author(2)));
    expect(await stored()).toEqual(['author 2']);
    expect(adapter.poolSize).toBe(dialect === 'sqlite' ? 1 : 4);
    if (dialect === 'sqlite') expect(await prisma.$queryRaw`SELECT * FROM kept`).toEqual([]);
  });

  it('rolls back a transaction that $disconnect finds open, and joins again once it reconnects', async () => {
    const { prisma, run } = open();
    const cutOff = run(async () => {
      await prisma.author.create(author(1));
      await prisma.$disconnect();
      await expect(prisma.author.create(author(2))).rejects.toThrow(TransactionClosedError);
    });
    await expect(cutOff).rejects.toThrow(UnexpectedRollbackError);
    await expect(run(failAfter(() => prisma.author.create(author(3))))).rejects.toThrow(Failure);
    await run(() => prisma.author.create(author(4)));
    expect(await stored()).toEqual(['author 4']);
  });

  it('is left as it was once the application has stopped', async () => {
    const { prisma, run, manager } = open({ transactionOptions: { timeout: 10 } });
    await run(() => prisma.author.create(author(1)));
    manager.runtime.stop();
    const slow = prisma.$transaction((tx) => until(() => tx.author.count().then(() => false, Boolean)));
    await expect(slow).rejects.toMatchObject({ code: 'P2028' });
  });

  it.each([
    ['its own driver adapter', undefined],
    ['another driver adapter', createPrismaWithOtherDriver],
  ])('gives the outbox plain numbers and true row counts with %s', async (_, factory) => {
    const { manager } = open({}, create({}, factory));
    const database = manager.runtime.database(undefined, 'The test');
    await database.query(`INSERT INTO authors VALUES (1, 'select (returning)'), (2, 'b')`);
    const unchanged = await database.query(`UPDATE authors SET name = name WHERE name <> 'returning'`);
    expect(unchanged.rowCount).toBe(2);
    const [{ id, total }] = (await database.query('SELECT MAX(id) AS id, COUNT(*) AS total FROM authors')).rows;
    expect([id, JSON.stringify(total).replaceAll('"', '')]).toEqual([2, '2']);
    if (dialect === 'mysql') return;
    const chosen = 'WITH chosen AS (SELECT 1 AS id) UPDATE authors SET name = name WHERE id IN (SELECT id FROM chosen)';
    expect((await database.query(chosen)).rowCount).toBe(1);
    expect(await database.query(`${chosen} RETURNING id`)).toEqual({ rows: [{ id: 1 }], rowCount: 1 });
  });

  if (dialect !== 'sqlite') {
    it('opens a side connection while its whole pool is in use', async () => {
      const { prisma, run, adapter } = open();
      const descend = (depth) =>
        run({ propagation: 'REQUIRES_NEW' }, async () => {
          await prisma.author.count();
          if (depth < 4) return descend(depth + 1);
          const side = await adapter.openSideConnection();
          return side.query('SELECT 7 AS seven').finally(() => side.close());
        });
      expect((await descend(1)).rows).toEqual([{ seven: 7 }]);
    });
  }
});

describeWith('postgres', 'A Prisma client on postgres', () => {
  const fixture = useDatabase('postgres');
  const { open, create, stored } = fixture;

  it('reports a COMMIT that PostgreSQL answers with ROLLBACK', async () => {
    const { PrismaPg } = require('@prisma/adapter-pg');
    let lent;
    const settings = { connectionString: fixture.database.url, max: 1, onConnect: (client) => (lent = client) };
    const { prisma, run } = open({ adapter: new PrismaPg(settings) });
    const work = run(async () => {
      await prisma.author.create(author(1));
      await expect(lent.query('not sql')).rejects.toThrow(/syntax/);
    });
    await expect(work).rejects.toThrow(UnexpectedRollbackError);
    expect(await stored()).toEqual([]);
  });

  it.each([
    ['another driver adapter', createPrismaWithOtherDriver],
    ['the Rust engine', createPrismaWithRustEngine],
  ])("is not cut off by Prisma's timeout, nor doomed by its own errors, with %s", async (_, factory) => {
    const { prisma, run } = open({}, create({ transactionOptions: { timeout: 1, maxWait: 1 } }, factory));
    await run(async () => {
      await prisma.author.create(author(1));
      await prisma.$executeRaw`SELECT pg_sleep(0.03)`;
      await expect(prisma.author.delete({ where: { id: 404 } })).rejects.toMatchObject({ code: 'P2025' });
      await prisma.$transaction([prisma.author.create(author(2))]);
    });
    expect(await stored()).toEqual(['author 1', 'author 2']);
  });

  it.each([
    ['COMMIT', () => undefined],
    ['ROLLBACK', () => Promise.reject(new Failure())],
  ])('does not fail the next transaction with a connection that died at %s, through the engine', async (_, finish) => {
    const { PrismaPg } = require('@prisma/adapter-pg');
    // It knows a pool only from its own copy of the driver.
    const { Pool } = require(require.resolve('pg', { paths: [require.resolve('@prisma/adapter-pg')] }));
    const proxy = await startSilentProxy(fixture.database.url, { hidesCloses: true });
    const pool = new Pool({ connectionString: proxy.url, max: 1 });
    let lent;
    pool.on('acquire', (client) => (lent = client));
    const { prisma, run } = open({ adapter: Object.assign(new PrismaPg(pool), { adapterName: 'other' }) });
    try {
      const dying = run(async () => {
        await prisma.author.create(author(1));
        // The server's last words are read as the answer to the next statement.
        const { stream } = lent.connection;
        stream.pause();
        await fixture.database.query('SELECT pg_terminate_backend($1)', [lent.processID]);
        const write = stream.write.bind(stream);
        stream.write = (...args) => (stream.resume(), write(...args));
        return finish();
      });
      await expect(dying).rejects.toThrow();
      expect(pool.idleCount).toBe(1);

      const next = run(() => prisma.author.create(author(2)));
      await once(pool, 'acquire');
      proxy.cut();
      await next;
      expect(await stored()).toEqual(['author 2']);
    } finally {
      await prisma.$disconnect();
      await proxy.close();
      await pool.end();
    }
  });

  it('reads the size of the pool from the URL of a Prisma 6 client that has no driver adapter', () => {
    const prisma = create({}, createPrismaWithRustEngine);
    // The WebAssembly build does not load without a driver adapter, so it is hidden afterwards.
    const poolSizeOf = (url, options) => {
      prisma._engineConfig = { ...prisma._engineConfig, adapter: undefined, env: { PRISMA_TEST_URL: url } };
      return new PrismaTransactionAdapter(prisma, options).poolSize;
    };
    expect(poolSizeOf('postgresql://127.0.0.1/app?schema=a&connection_limit=17')).toBe(17);
    expect(poolSizeOf('postgresql://127.0.0.1/app', { poolSize: 23 })).toBe(23);
  });

  it('refuses what it cannot keep its guarantees on', () => {
    const refusal = (...args) => expect(() => new PrismaTransactionAdapter(...args));
    refusal(undefined).toThrow(TransactionSetupError);
    refusal({ $transaction() {} }).toThrow(/needs a PrismaClient/);
    refusal(create(), { poolSize: 0 }).toThrow(/poolSize/);
    refusal(create({ adapter: undefined, accelerateUrl: 'prisma://127.0.0.1/?api_key=none' })).toThrow(/Accelerate/);
    refusal(Object.assign(create(), { _activeProvider: 'sqlserver' })).toThrow(/'sqlserver'/);
  });
});
