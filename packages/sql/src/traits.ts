import type { AdapterConnection, SideConnection } from '@oncommit/core';

/** What this package needs to know of a database, beyond the public `Dialect`. */
export interface DialectTraits {
  /** The database has one connection and no pool. */
  readonly singleConnection: boolean;
  /** Foreign keys are switched on and off by a setting that has no effect inside a transaction. */
  readonly foreignKeysFixedInTransaction: boolean;
  /** Opens a connection with the settings of the driver's `pool`, but outside it. `borrow` takes one from the pool. */
  openSideConnection(
    pool: object,
    borrow: () => Promise<AdapterConnection & { readonly native: object }>,
  ): Promise<SideConnection>;
}
