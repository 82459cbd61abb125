import type { AdapterHost, Gate, OrmTransactionOptions } from '../adapter/gate.js';
import type { AdapterSession } from '../adapter/transaction-adapter.js';
import type { Checkout } from '../connections/checkout.js';
import {
  activeScopeOn,
  callObserverOn,
  committingOn,
  currentFrame,
  directGateOn,
  holdersAround,
} from '../scopes/frame.js';
import type { Gates, Resource } from '../scopes/resource.js';
import type { Scope } from '../scopes/scope.js';
import { AutocommitGate } from './autocommit-gate.js';
import { enclosingSession, runCallback } from './orm-transactions.js';
import { runReentrant } from './reentrant.js';
import { ScopeGate } from './scope-gate.js';

/** Chooses the gate for each statement on one database. */
export class Host implements AdapterHost, Gates {
  constructor(private readonly database: Resource) {}

  gate(): Gate | undefined {
    const { database } = this;
    const frame = currentFrame();
    const scope = activeScopeOn(database, frame);
    if (scope) return new ScopeGate(scope);
    const direct = directGateOn(database);
    if (direct) return direct;
    const after = committingOn(database);
    const guarded =
      after ||
      (database.tenantSetup && database.tenancy?.tenant !== undefined) ||
      database.adapter.sharedConnection ||
      callObserverOn(frame)?.interrupts ||
      holdersAround(frame).some((holder) => database.primary.lendsTo(holder));
    return guarded ? new AutocommitGate(database, { after }) : undefined;
  }

  /** For one statement of our own, which always needs a gate. */
  gateForOne(): Gate {
    const { database } = this;
    const scope = activeScopeOn(database, currentFrame());
    return scope ? new ScopeGate(scope) : new AutocommitGate(database, { after: committingOn(database), single: true });
  }

  distance(): number {
    let distance = 0;
    for (let frame = currentFrame(); frame?.database; frame = frame.outer, distance++) {
      if (frame.database === this.database) return distance;
    }
    return Infinity;
  }

  enclosingSession(): AdapterSession | undefined {
    return enclosingSession(this.database);
  }

  transaction<T>(options: OrmTransactionOptions, work: (session: AdapterSession) => PromiseLike<T>): Promise<T> {
    return runCallback(this.database, options, work);
  }

  of(scope: Scope): Gate {
    return new ScopeGate(scope);
  }

  autocommit(): Gate {
    return new AutocommitGate(this.database);
  }

  reentrant<T>(checkout: Checkout, scope: Scope | undefined, work: () => T): Promise<Awaited<T>> {
    return runReentrant(this.database, checkout, scope, work);
  }
}
