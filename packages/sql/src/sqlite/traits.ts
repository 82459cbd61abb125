import { TransactionSetupError } from '@oncommit/core';
import type { DialectTraits } from '../traits.js';

export const sqliteTraits: DialectTraits = {
  singleConnection: true,
  foreignKeysFixedInTransaction: true,
  async openSideConnection() {
    throw new TransactionSetupError("SQLite has no second connection. Leave the adapter's openSideConnection unset.");
  },
};
