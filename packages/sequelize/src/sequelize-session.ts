import type { AdapterSession, CompletionStatus, Gate, ManualTransaction } from '@oncommit/core';
import { refusalToEnd, type DriverConnection } from '@oncommit/sql/kit';
import type { Transaction } from 'sequelize';
import { RunningOperations } from './running-operations.js';

/** What Sequelize holds in place of a connection. The statement gets a real one when its turn comes. */
export class GatedConnection {
  constructor(readonly gate: Gate<DriverConnection>) {}
}

/** Sequelize's `Transaction`, as this adapter makes it. */
export interface JoinedTransaction extends Transaction {
  readonly session: SequelizeSession;
  readonly connection: GatedConnection;
}

export type JoinedTransactionClass = new (session: SequelizeSession) => JoinedTransaction;

/** Sequelize's side of one transaction or savepoint. */
export class SequelizeSession implements AdapterSession<DriverConnection> {
  readonly operations = new RunningOperations();
  readonly afterCommit: (() => unknown)[] = [];
  /** Set if the user ends it, with `commit()` or `rollback()`. */
  manual: ManualTransaction<DriverConnection> | undefined;
  private ownHandle: JoinedTransaction | undefined;

  constructor(
    readonly gate: Gate<DriverConnection>,
    private readonly Handle: JoinedTransactionClass,
    private readonly parent?: SequelizeSession,
  ) {}

  get handle(): JoinedTransaction {
    return (this.ownHandle ??= new this.Handle(this));
  }

  nest(gate: Gate<DriverConnection>): SequelizeSession {
    return new SequelizeSession(gate, this.Handle, this);
  }

  flush(): Promise<void> | undefined {
    return this.operations.finish();
  }

  /** The hooks of a savepoint wait for the real commit. */
  ended(status: CompletionStatus): Promise<void> | undefined {
    const hooks = this.afterCommit.splice(0);
    if (status !== 'committed' || hooks.length === 0) return undefined;
    return this.parent ? void this.parent.afterCommit.push(...hooks) : runAll(hooks);
  }
}

/** One that fails does not stop the others. */
async function runAll(hooks: (() => unknown)[]): Promise<void> {
  const errors: unknown[] = [];
  for (const hook of hooks) await (async () => hook())().catch((error) => errors.push(error));
  if (errors.length > 0) throw errors.length === 1 ? errors[0] : new AggregateError(errors, 'afterCommit hooks failed');
}

const handleClasses = new WeakMap<object, JoinedTransactionClass>();

/** One class for each instance, so that every adapter on it knows the handles of the others. */
export function joinedTransactionOf(sequelize: object, Base: typeof Transaction): JoinedTransactionClass {
  const Handle = handleClasses.get(sequelize) ?? defineJoinedTransaction(sequelize, Base);
  handleClasses.set(sequelize, Handle);
  return Handle;
}

function defineJoinedTransaction(sequelize: object, Base: typeof Transaction): JoinedTransactionClass {
  return class extends Base implements JoinedTransaction {
    readonly #session: SequelizeSession;
    /** Set only by the user's own call: Sequelize would otherwise answer late work with an error that has no code. */
    declare finished: string | undefined;

    constructor(session: SequelizeSession) {
      super(sequelize as never, {});
      this.#session = session;
    }

    get session(): SequelizeSession {
      return this.#session;
    }

    get connection(): GatedConnection {
      this.session.operations.expect();
      return new GatedConnection(this.session.gate);
    }

    override async commit(): Promise<void> {
      if (!this.session.manual) throw refusalToEnd('commit');
      await this.session.manual.commit();
      this.finished = 'commit';
    }

    override async rollback(): Promise<void> {
      if (!this.session.manual) throw refusalToEnd('rollback');
      await this.session.manual.rollback();
      this.finished ??= 'rollback';
    }

    override afterCommit(hook: (transaction: this) => void | Promise<void>): void {
      if (typeof hook !== 'function') throw new TypeError('afterCommit() needs a function to run.');
      (this.session.gate.session as SequelizeSession).afterCommit.push(() => hook.call(this, this));
    }
  };
}
