import type { DialectTraits } from '../traits.js';
import type { PgPool } from './pg-client.js';
import { openPgSideConnection } from './pg-side-connection.js';

export const postgresTraits: DialectTraits = {
  singleConnection: false,
  foreignKeysFixedInTransaction: false,
  openSideConnection: (pool) => openPgSideConnection(pool as PgPool),
};
