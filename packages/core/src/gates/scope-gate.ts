import type { AdapterConnection, BeginOptions } from '../adapter/adapter-connection.js';
import type { Gate, ManualTransaction, OrmTransactionOptions, StatementOptions } from '../adapter/gate.js';
import type { AdapterSession } from '../adapter/transaction-adapter.js';
import { Plan } from '../options/plan.js';
import { openSavepoint } from '../propagation/propagate.js';
import { currentFrame, inFrame } from '../scopes/frame.js';
import type { Scope } from '../scopes/scope.js';
import { manage, ORM_LABEL, runCallback } from './orm-transactions.js';

/**
 * The gate of an ORM handle. A handle can be carried into a `NESTED` call, so the calling code's place in the
 * transaction decides which scope a statement belongs to.
 */
export class ScopeGate implements Gate {
  constructor(private readonly scope: Scope) {}

  get transactional(): boolean {
    return this.bypass()?.transactional ?? true;
  }

  get readOnly(): boolean {
    return !this.bypass() && this.scope.transaction.beginOptions.readOnly === true;
  }

  get closed(): boolean {
    return this.scope.owner().state !== 'open' && !this.bypass();
  }

  get session(): AdapterSession {
    return this.target().session;
  }

  execute<T>(statement: (connection: AdapterConnection) => Promise<T>, options?: StatementOptions): Promise<T> {
    return this.bypass()?.execute(statement, options) ?? this.target().destination().execute(statement, options);
  }

  async begin(options: BeginOptions = {}): Promise<ManualTransaction> {
    const bypass = this.bypass();
    if (bypass) return bypass.begin(options);
    const savepoint = openSavepoint(this.target(), new Plan(ORM_LABEL, options), { manual: true });
    return manage(savepoint, new ScopeGate(savepoint));
  }

  transaction<T>(options: OrmTransactionOptions, work: (session: AdapterSession) => PromiseLike<T>): Promise<T> {
    const bypass = this.bypass();
    if (bypass) return bypass.transaction(options, work);
    const { database } = this.scope;
    return inFrame({ outer: currentFrame(), database, scope: this.target() }, async () => {
      this.target().assertOpen(ORM_LABEL);
      return runCallback(database, options, work);
    });
  }

  release(): void {}

  private target(): Scope {
    const own = this.scope.owner();
    for (let frame = currentFrame(); frame; frame = frame.outer) {
      if (frame.scope?.transaction !== own.transaction) continue;
      const ambient = frame.scope.owner();
      return encloses(ambient, own) ? own : ambient;
    }
    return own;
  }

  private bypass(): Gate | undefined {
    const bypass = currentFrame()?.bypass;
    return bypass?.transaction === this.scope.transaction ? bypass.gate : undefined;
  }
}

function encloses(outer: Scope, inner: Scope | undefined): boolean {
  return inner !== undefined && (inner === outer || encloses(outer, inner.parent));
}
