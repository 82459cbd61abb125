import type { SideConnection } from '@oncommit/core';
import { TRAITS } from '../adapter/dialect-traits.js';
import type { SqlAdapter } from '../adapter/sql-adapter.js';
import type { DriverConnection } from './drivers.js';

/** Opens a connection with the settings of the adapter's `pool`, one of `pg` or `mysql2`, but outside it. */
export async function openSideConnectionOf(
  adapter: SqlAdapter<unknown, DriverConnection>,
  pool: object,
): Promise<SideConnection> {
  return TRAITS[adapter.dialect].openSideConnection(pool, () => adapter.connect({ replica: false }));
}
