import { IllegalTransactionStateError, TransactionSetupError, type AdapterSession, type Gate } from '@oncommit/core';
import { within } from '@oncommit/resilience/internal';
import type { Installation } from './installation.js';
import { untestedVersionNoteFor } from './tested-versions.js';

/**
 * Makes one `call` of the ORM's public API as if in a transaction, and rejects unless it reaches the transaction's
 * gate. The gate stops it there, so a call that joins sends nothing to the database. `name` is for the error.
 * Connect the ORM first if the call would.
 */
export type Probe = (name: string, call: () => PromiseLike<unknown>) => Promise<void>;

const PROBE_TIMEOUT = 30_000;

interface Probed {
  openSession(gate: Gate): AdapterSession;
}

export function probeOf(adapter: Probed, installation: Installation): Probe {
  return async (name, call) => {
    const gate = new ProbeGate(adapter);
    const attempt = async (): Promise<unknown> => await call();
    let cause: unknown;
    try {
      await installation.withProbeGate(gate, () => within(PROBE_TIMEOUT, attempt(), timeOut));
    } catch (error) {
      cause = error;
    }
    if (gate.reached) return;
    throw new TransactionSetupError(
      `${adapter.constructor.name} tried ${name} in a transaction, and it did not join, so a rollback would not undo ` +
        'such work. Use a version of the ORM that the adapter supports, and look for a patch or plugin that changes ' +
        `how the ORM gets its connections.${untestedVersionNoteFor(adapter)}`,
      { cause },
    );
  };
}

function timeOut(): never {
  throw new Error(`The call had not ended after ${PROBE_TIMEOUT} ms.`);
}

/** The gate of a transaction that does not exist. It records that a call has reached it, and refuses the call. */
class ProbeGate implements Gate {
  readonly transactional = true;
  readonly closed = false;
  reached = false;
  private opened: AdapterSession | undefined;

  constructor(private readonly adapter: Probed) {}

  get session(): AdapterSession {
    return (this.opened ??= this.adapter.openSession(this));
  }

  execute(): Promise<never> {
    this.reached = true;
    return Promise.reject(
      new IllegalTransactionStateError("This is oncommit's start-up probe. It has passed, and is not sent."),
    );
  }

  begin(): Promise<never> {
    return this.execute();
  }

  transaction(): Promise<never> {
    return this.execute();
  }

  release(): void {}
}
