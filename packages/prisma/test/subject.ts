import { PrismaTransactionAdapter } from '@oncommit/prisma';

const run = (client, sql) => (/^SELECT/.test(sql) ? client.$queryRawUnsafe(sql) : client.$executeRawUnsafe(sql));

export const unsupported = { 'manual form': 'Prisma has no manual form of a transaction' };

/** A Prisma client as the conformance suite drives it. */
export function subjectOf(prisma, options = {}) {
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
    close: () => prisma.$disconnect(),
  };
}
