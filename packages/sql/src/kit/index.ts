// What adapters for ORMs share. docs/adapters/writing-an-adapter.md shows it in use.
export { snapshotOf, type Snapshot } from '@oncommit/resilience/internal';

export { isBinding } from '../installation/binding.js';
export { checkOptions, checkPrivateParts } from '../installation/checks.js';
export { guardPool } from '../installation/guard-pool.js';
export { overrideShared, undoAll } from '../installation/override.js';
export type { Probe } from '../installation/probe.js';

export { Cancellation } from '../orm/cancellation.js';
export { drivers, nativeOf, poolSizeOf, type Driver, type DriverConnection } from '../orm/drivers.js';
export { readThroughGate } from '../orm/gated-rows.js';
export { HandleSession } from '../orm/handle-session.js';
export { KnexBasedAdapter } from '../orm/knex/knex-adapter.js';
export { GatedKyselyConnection, kyselyProviderOn } from '../orm/kysely/gated-connection.js';
export {
  KYSELY_DERIVING_METHODS,
  KYSELY_EXECUTOR_METHODS,
  type KyselyConnection,
  type KyselyProvider,
} from '../orm/kysely/kysely-types.js';
export { kyselyLending, type KyselyLending } from '../orm/kysely/lending.js';
export { borrowFromKysely, kyselyClientOf, type BorrowedFromKysely } from '../orm/kysely/pooled-connection.js';
export { kyselySenderAmong } from '../orm/kysely/senders.js';
export { queryPg, undivertedPgClient } from '../postgres/pg-stand-in.js';
export { openSideConnectionOf } from '../orm/side-connection.js';
export { bindToCaller, untilRead } from '../orm/streams.js';
export { beginOptionsOf, refusalToEnd, type TransactionSettings } from '../orm/transaction-settings.js';
