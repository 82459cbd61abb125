import type { CompletionStatus } from '@oncommit/core';
import { DrizzleSession } from '../orm/bridge.js';
import type { DrizzleDatabase, DrizzleGate, OrmSession } from '../orm/drizzle-internals.js';

/** Drizzle clears its cache when a write is sent. Until COMMIT others can fill it with old rows, so it is cleared again. */
export class CachingSession extends DrizzleSession {
  constructor(
    gate: DrizzleGate,
    handleOn: (gate: DrizzleGate) => DrizzleDatabase,
    /** A savepoint has none. */
    private readonly cache: OrmSession['cache'],
    readonly written = new Set<unknown>(),
  ) {
    super(gate, handleOn);
  }

  override nest(gate: DrizzleGate): CachingSession {
    return new CachingSession(gate, this.handleOn, undefined, this.written);
  }

  ended(status: CompletionStatus): Promise<void> | undefined {
    if (status === 'rolled-back' || this.written.size === 0) return undefined;
    return this.cache?.onMutate({ tables: [...this.written] });
  }
}
