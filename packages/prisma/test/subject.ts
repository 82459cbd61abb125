import { PrismaTransactionAdapter } from '@oncommit/prisma';
import { createPrisma } from '@test/prisma/clients';

const run = (client, sql) => (/^SELECT/.test(sql) ? client.$queryRawUnsafe(sql) : client.$executeRawUnsafe(sql));

export const unsupported = { 'manual form': 'Prisma has no manual form of a transaction' };

/** Returns what gives the pool of the client's driver adapter, once that has connected. */
function watchPool(prisma) {
  const factory = prisma._engineConfig.adapter;
  const connect = factory.connect.bind(factory);
  let driver;
  factory.connect = async () => (driver = await connect());
  return () => driver.client;
}

async function onSocket(pool, callback) {
  const pooled = await (pool.connect?.() ?? pool.getConnection());
  const call = (done) => {
    // The `mariadb` driver has no callbacks, but it asks `typeCast` for each value as it reads the socket.
    if (pool.connect) pooled.query('SELECT 1', () => done(callback()));
    else done(pooled.query({ sql: 'SELECT 1', typeCast: (_, next) => (callback(), next()) }));
  };
  await new Promise(call).finally(() => pooled.release());
}

/** A Prisma client as the conformance suite drives it. */
export function subjectOf(prisma, options = {}) {
  const pool = watchPool(prisma);
  return {
    adapter: new PrismaTransactionAdapter(prisma, options),
    query: (sql) => run(prisma, sql),
    insert: (name) => prisma.row.create({ data: { name } }),
    queryOnHandle: run,
    transaction: (work) => prisma.$transaction((tx) => work((sql) => run(tx, sql))),
    secondAdapter: () => new PrismaTransactionAdapter(prisma.$extends({}), options),
    bypass(sql) {
      const query = { action: 'executeRaw', query: { arguments: { query: sql, parameters: '[]' }, selection: {} } };
      return prisma._engine.request(query, { isWrite: true });
    },
    onSocket: (callback) => onSocket(pool(), callback),
    close: () => prisma.$disconnect(),
  };
}

export const openPrisma = ({ prepare = false, ...settings }: any) => subjectOf(createPrisma(settings), { prepare });
