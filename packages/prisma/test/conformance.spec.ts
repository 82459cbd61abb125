import { TransactionManager } from '@oncommit/core';
import { PrismaTransactionAdapter } from '@oncommit/prisma';
import { createPrismaWithOtherDriver, createPrismaWithRustEngine, versions } from '@test/prisma/clients';
import { itConforms } from '@test/support/conformance';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { describeWith, isMysqlItself } from '@test/support/servers';
import { openPrisma, subjectOf, unsupported } from './subject';

const options = { unsupported, offers: ['bypass', 'onSocket'], random: { trees: 10 } };

const onEngine = {
  ...options,
  unsupported: { ...unsupported, 'tenants: onEnd': "Prisma's engine takes its connection back at COMMIT" },
};

for (const version of versions) {
  describeEachDialect(`Prisma ${version} conformance`, (dialect) =>
    itConforms(dialect, async (settings) => openPrisma({ ...settings, version }), options),
  );
}

describeEachDialect('Prisma 7 conformance with another driver adapter', (dialect) => {
  const open = async (settings) => subjectOf(createPrismaWithOtherDriver(settings), { poolSize: settings.poolSize });
  itConforms(dialect, open, onEngine);
});

describeEachDialect(
  'Prisma 6 conformance with the Rust engine',
  (dialect) => itConforms(dialect, async (settings) => subjectOf(createPrismaWithRustEngine(settings)), onEngine),
  ['postgres'],
);

describeEachDialect(
  "Prisma's engine with prepared statements",
  (dialect) => {
    it('has savepoints on MariaDB, and says what to do on MySQL', async () => {
      const database = await createDatabase(dialect);
      const prisma = createPrismaWithOtherDriver({ ...database, useTextProtocol: false });
      const manager = new TransactionManager({ adapters: new PrismaTransactionAdapter(prisma) });
      const nested = () => manager.run({ propagation: 'NESTED' }, () => prisma.$executeRaw`DO 1`);
      const outcome = await manager.run(nested).then(() => 'ran', String);
      await prisma.$disconnect().then(database.drop);
      expect(outcome).toMatch(isMysqlItself ? /^IllegalTransactionStateError.*adapter-mariadb/ : /^ran$/);
    });
  },
  ['mysql'],
);

describeWith('postgres', 'Prisma conformance on postgres with prepare', () =>
  itConforms('postgres', async (settings) => openPrisma({ ...settings, prepare: true }), options),
);
