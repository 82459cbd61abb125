import type { DialectTraits } from '../traits.js';
import { openMysqlSideConnection, type MysqlClient } from './mysql-client.js';

/** A connection of each pool to copy the settings from, so that only the first copy has to wait for a busy pool. */
const models = new WeakMap<object, MysqlClient>();

export const mysqlTraits: DialectTraits = {
  singleConnection: false,
  foreignKeysFixedInTransaction: false,
  async openSideConnection(pool, borrow) {
    if (!models.has(pool)) {
      const connection = await borrow();
      models.set(pool, connection.native as MysqlClient);
      connection.release(false);
    }
    return openMysqlSideConnection(models.get(pool) as MysqlClient);
  },
};
