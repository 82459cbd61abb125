/** A suite of the checkout, and the versions that it runs on in place of the checkout's. */
export interface VersionSet {
  readonly versions: Readonly<Record<string, string>>;
  /** Arguments for jest. */
  readonly suite: string;
  /** The major version of Node that it needs. */
  readonly node?: number;
}

const all = (version, ...names) => Object.fromEntries(names.map((name) => [name, version]));

const mikroOrm = (version): VersionSet => ({
  versions: {
    ...all(
      version,
      ...['core', 'decorators', 'postgresql', 'mysql', 'mariadb', 'sqlite'].map((name) => `@mikro-orm/${name}`),
    ),
    '@mikro-orm/nestjs': '7.1.0',
  },
  suite: 'packages/mikro-orm/',
  node: 22,
});

const prisma = (version): VersionSet => ({
  versions: all(
    version,
    'prisma',
    ...['client', 'adapter-pg', 'adapter-mariadb', 'adapter-better-sqlite3'].map((name) => `@prisma/${name}`),
  ),
  suite: `packages/prisma/ -t '^(?!.*Prisma 6)'`,
});

const onPostgresJs = `packages/drizzle/ -t postgres.js`;

export const VERSION_SETS: readonly VersionSet[] = [
  { versions: { 'drizzle-orm': '1.0.0-rc.6', postgres: '4.3.0' }, suite: 'packages/drizzle/' },
  { versions: { 'drizzle-orm': '1.0.0-rc.6', postgres: '3.4.11' }, suite: onPostgresJs },
  { versions: { postgres: '4.3.0' }, suite: onPostgresJs },
  ...['7.2.0', '7.2.5'].map(mikroOrm),
  ...['3.0.1', '3.1.0', '3.2.10'].map((knex) => ({ versions: { knex }, suite: 'packages/knex/' })),
  ...['7.0.0', '7.9.1'].map(prisma),
];
