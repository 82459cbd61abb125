import { TransactionSetupError } from '../common/errors.js';
import type { IsolationLevel } from '../options/transaction-options.js';
import type { AdapterConnection } from './adapter-connection.js';
import type { AdapterSession, TransactionAdapter } from './transaction-adapter.js';

/** Transactions with no database, for tests and scripts. Propagation, hooks and events work as they always do. */
export class MemoryTransactionAdapter implements TransactionAdapter<undefined> {
  readonly client = undefined;
  readonly dialect: string = 'memory';
  readonly poolSize: number = Infinity;
  readonly sharedConnection: boolean = false;
  readonly hasReplicas: boolean = false;
  readonly defaultIsolation: IsolationLevel = 'READ COMMITTED';

  attach(): () => void {
    return () => {};
  }

  async connect(): Promise<AdapterConnection> {
    throw new TransactionSetupError(
      'MemoryTransactionAdapter has no database to run SQL on. Use the adapter of your ORM.',
    );
  }

  openSession(): AdapterSession {
    return { handle: {} };
  }

  isConflict(): boolean {
    return false;
  }
}
