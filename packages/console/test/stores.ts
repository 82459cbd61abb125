import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { DataSource } from 'typeorm';
import { startShop } from './shop';

const PLATFORMS = { memory: FastifyAdapter, postgres: ExpressAdapter, mysql: FastifyAdapter, sqlite: ExpressAdapter };

interface Bed {
  t: Awaited<ReturnType<typeof startShop>>;
  /** What the command needs to reach the database. */
  env: { DATABASE_URL?: string };
}

/** Declares `tests` for the memory store and each dialect, half on each platform. They share one shop. */
export function describeEachShop(title: string, options: object, tests: (bed: Bed, isSql: boolean) => void) {
  const suite = (store) => {
    const bed = { env: {} } as Bed;
    let database, dataSource;
    beforeAll(async () => {
      database = store === 'memory' ? undefined : await createDatabase(store);
      dataSource = database && (await new DataSource(database.typeOrm).initialize());
      const adapter = dataSource && new TypeOrmTransactionAdapter(dataSource);
      bed.env.DATABASE_URL = database?.url;
      bed.t = await startShop({ ...options, adapter, platform: new PLATFORMS[store]() });
    });
    afterAll(async () => {
      await bed.t?.close();
      await dataSource?.destroy();
      await database?.drop();
    });
    tests(bed, store !== 'memory');
  };
  describe(`${title} on memory`, () => suite('memory'));
  describeEachDialect(title, suite);
}
