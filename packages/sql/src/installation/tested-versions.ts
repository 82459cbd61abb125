import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

/**
 * The peer ranges of the adapters, by the name that errors give each ORM. The umbrella package cannot state them, and
 * npm can be told to ignore them, so a start-up error says when that may be its cause.
 */
export const TESTED_VERSIONS: Readonly<Record<string, readonly [name: string, range: string]>> = {
  Drizzle: ['drizzle-orm', '^0.45.0 || ^1.0.0-rc.6'],
  Knex: ['knex', '^3.0.1'],
  Kysely: ['kysely', '^0.28.0 || ^0.29.0'],
  MikroORM: ['@mikro-orm/core', '^6.6.0 || ^7.2.0'],
  Prisma: ['@prisma/client', '^6.19.0 || ^7.0.0'],
  Sequelize: ['sequelize', '^6.37.0'],
  TypeORM: ['typeorm', '^0.3.20 || ^1.0.0'],
  'postgres.js': ['postgres', '^3.4.7 || ^4.3.0'],
};

/** A sentence to end an error with, or nothing if the application's version is tested or cannot be found. */
export function untestedVersionNote(orm: string): string {
  const [name, range] = TESTED_VERSIONS[orm] ?? [];
  const version = name && installedVersionOf(name);
  if (!version || range?.split(' || ').some((line) => isInLine(version, line))) return '';
  return ` The application has ${name} ${version}, which is not tested with this adapter. The tested versions are ${range}.`;
}

/** The same for an adapter's class, or one that extends it. */
export function untestedVersionNoteFor(adapter: object): string {
  for (let link = Object.getPrototypeOf(adapter); link; link = Object.getPrototypeOf(link)) {
    const name = link.constructor.name.toLowerCase();
    const orm = Object.keys(TESTED_VERSIONS).find((each) => name === `${each}TransactionAdapter`.toLowerCase());
    if (orm) return untestedVersionNote(orm);
  }
  return '';
}

/** It reads the file, since some packages do not export their manifest. A bundle has none. */
function installedVersionOf(name: string): string | undefined {
  const starts = [process.argv[1], 'index.js'].flatMap((file) => (file ? resolve(file) : []));
  for (const folder of starts.flatMap((start) => createRequire(start).resolve.paths(name) ?? [])) {
    try {
      return JSON.parse(readFileSync(join(folder, name, 'package.json'), 'utf8')).version;
    } catch {
      // It is not in this folder.
    }
  }
  return undefined;
}

/** `line` is a caret range. As in npm, it takes a pre-release only of the version that it names one of. */
function isInLine(version: string, line: string): boolean {
  const [release = '', tag] = version.split(/-(.*)/);
  const [floor = '', floorTag] = line.slice(1).split(/-(.*)/);
  const atLeast = (first: string, second: string): boolean => first.localeCompare(second, 'en', { numeric: true }) >= 0;
  if (tag) return release === floor && floorTag !== undefined && atLeast(tag, floorTag);
  return release.startsWith(/^(0\.)?\d+\./.exec(floor)?.[0] ?? '') && atLeast(release, floor);
}
