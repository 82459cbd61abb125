import { combineAdapters } from '@oncommit/sql';
import { itConforms } from '@test/support/conformance';
import { describeWith } from '@test/support/servers';

const subjectOf = (orm) => require(`../../../packages/${orm}/test/subject`);

/** Each ORM's conformance subject. They are loaded on demand, since a file uses only some. */
export const open = {
  TypeORM: (settings, extra = {}) => subjectOf('typeorm').openTypeOrm(settings, {}, extra),
  Prisma: (settings) => subjectOf('prisma').openPrisma(settings),
  MikroORM: (settings) =>
    subjectOf('mikro-orm').openMikroOrm({ ...settings, driver: onMariadb(settings) ? 'mariadb' : settings.dialect }),
  Sequelize: (settings, options = {}) =>
    subjectOf('sequelize').openSequelize(settings, {
      ...(onMariadb(settings) && { dialect: 'mariadb', dialectOptions: { foundRows: true } }),
      ...options,
    }),
  Kysely: (settings, config = {}) => subjectOf('kysely').openKysely(settings, config),
  Drizzle: (settings) => subjectOf('drizzle').openDrizzle(settings),
  Knex: (settings, config = {}) =>
    subjectOf('knex').openKnex(settings, { ...(onMariadb(settings) && { client: 'mariadb' }), ...config }),
};

const onMariadb = ({ driver }) => driver === 'mariadb';

const ON_DRIVER = {
  pg: ['TypeORM', 'Prisma', 'MikroORM', 'Sequelize', 'Kysely', 'Drizzle', 'Knex'],
  mysql2: ['TypeORM', 'MikroORM', 'Sequelize', 'Kysely', 'Drizzle', 'Knex'],
  mariadb: ['Prisma', 'MikroORM', 'Sequelize', 'Knex'],
};
const BORROWERS = ['Kysely', 'Drizzle', 'Knex', 'Prisma'];

export const pairOf = (lender, borrower, driver) => ({
  lender,
  borrower,
  driver,
  dialect: driver === 'pg' ? 'postgres' : 'mysql',
  name: `${lender} lends to ${borrower} on ${driver}`,
});

/** Every "yes" of the table in docs/adapters/combining.md. */
export const pairs = Object.entries(ON_DRIVER).flatMap(([driver, orms]) =>
  orms.flatMap((lender) =>
    orms.filter((orm) => orm !== lender && BORROWERS.includes(orm)).map((orm) => pairOf(lender, orm, driver)),
  ),
);

export async function openPair({ lender, borrower, driver }, settings) {
  return [await open[lender]({ ...settings, driver }), await open[borrower]({ ...settings, driver })];
}

/** One subject that gives each call to one of the two clients. */
export function spreadOver(lender, borrower) {
  // Taking strict turns would give one client all the writes of a case that reads after each.
  const TURNS = [borrower, lender, borrower, borrower, lender, lender, borrower];
  const spread = (call) => {
    const able = TURNS.filter((subject) => subject[call]);
    let turn = 0;
    return able.length > 0 ? (...args) => able[turn++ % able.length][call](...args) : undefined;
  };
  return {
    adapter: combineAdapters(lender.adapter, borrower.adapter),
    ...Object.fromEntries(['query', 'insert', 'transaction', 'begin', 'bypass'].map((call) => [call, spread(call)])),
    queryOnHandle: lender.queryOnHandle,
    secondAdapter: () => combineAdapters(lender.secondAdapter(), borrower.secondAdapter()),
    stream: borrower.stream,
    onSocket: lender.onSocket,
    saveWithHook: lender.saveWithHook,
    close: () => Promise.all([borrower.close(), lender.close()]),
  };
}

/** Declares the whole conformance suite for one pair. */
export function describeConformance(pair, trees) {
  const { lender, borrower, driver, dialect } = pair;
  const offers = [
    'bypass',
    ...(borrower === 'Knex' || (borrower === 'Drizzle' && driver === 'mysql2') ? ['stream'] : []),
    ...(driver !== 'mariadb' || lender === 'Prisma' ? ['onSocket'] : []),
    ...(['TypeORM', 'MikroORM', 'Sequelize'].includes(lender) ? ['saveWithHook'] : []),
  ];
  const manual = [lender, borrower].some((orm) => !['Prisma', 'Drizzle'].includes(orm));
  const unsupported = manual ? {} : { 'manual form': 'neither ORM has one' };
  const openSpread = async (settings) => spreadOver(...((await openPair(pair, settings)) as [any, any]));
  describeWith(dialect, pair.name, () => itConforms(dialect, openSpread, { offers, unsupported, random: { trees } }));
}
