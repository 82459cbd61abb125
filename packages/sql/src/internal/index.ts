// For oncommit's own adapters, which are released together. Nothing here is a public API.
export { Cancellation } from '../orm/cancellation.js';
export { watchForLoss } from '../orm/connection-loss.js';
export { drivers, nativeOf, poolSizeOf, type Driver, type DriverConnection } from '../orm/drivers.js';
export { readThroughGate } from '../orm/gated-rows.js';
export { HandleSession } from '../orm/handle-session.js';
export { KnexBasedAdapter } from '../orm/knex/knex-adapter.js';
export { MariadbClient, type MariadbDriverConnection } from '../orm/mariadb-client.js';
export { overrideShared, undoAll } from '../installation/override.js';
export { queryPg, undivertedPgClient } from '../orm/pg-stand-in.js';
export { openSideConnectionOf } from '../orm/side-connection.js';
export { Sqlite3Connection } from '../orm/sqlite3-connection.js';
export { beginOptionsOf, refusalToEnd, type TransactionSettings } from '../orm/transaction-settings.js';
