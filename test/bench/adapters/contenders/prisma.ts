import { createPrisma } from '../../../prisma/clients';

export const dialects = ['postgres', 'mysql'];
export const peers = ['own', 'nestjs-cls'];

export async function open({ dialect, url, poolSize, version = 7 }) {
  const client = createPrisma({ version, dialect, url, poolSize });
  return {
    client,
    adapter: (options) => new (require('@oncommit/prisma').PrismaTransactionAdapter)(client, options),
    clsAdapter: (prismaInjectionToken) =>
      new (require('@nestjs-cls/transactional-adapter-prisma').TransactionalAdapterPrisma)({ prismaInjectionToken }),
    // On MySQL, `create` reads the row back in a second statement.
    insert: (db, text) =>
      dialect === 'mysql' ? db.benchRow.createMany({ data: { text } }) : db.benchRow.create({ data: { text } }),
    transaction: (work) => client.$transaction(work),
    close: () => client.$disconnect(),
  };
}
