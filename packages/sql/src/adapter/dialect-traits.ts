import type { Dialect } from '../dialect.js';
import { mysqlTraits } from '../mysql/traits.js';
import { postgresTraits } from '../postgres/traits.js';
import { sqliteTraits } from '../sqlite/traits.js';
import type { DialectTraits } from '../traits.js';

/** By name, so that they also hold for a `Dialect` that an adapter has written itself. */
export const TRAITS: Readonly<Record<Dialect['name'], DialectTraits>> = {
  postgres: postgresTraits,
  mysql: mysqlTraits,
  sqlite: sqliteTraits,
};
