import type { AdapterSession } from '../adapter/transaction-adapter.js';
import type { Checkout } from '../connections/checkout.js';
import { directGateOf, type Frame } from './frame.js';
import { midStatementError } from './scope-errors.js';
import type { ScopeOptions } from './scope-view.js';
import { Scope } from './scope.js';
import { ROLLBACK_GRACE, type Transaction } from './transaction.js';

export interface SavepointOptions extends ScopeOptions {
  /** An ORM's own start call opened it, and its commit or rollback call will end it. */
  readonly manual?: boolean;
}

/** A `NESTED` scope. From its first statement to its end it has its parent's turn, so it undoes no one else's work. */
export class Savepoint extends Scope {
  readonly transaction: Transaction;
  /** Its hooks wait for the transaction's commit. */
  protected readonly hasLastWork = false;
  private name = '';
  /** Set while it has the parent's turn. */
  private checkout: Checkout | undefined;
  private undoing: Promise<void> | undefined;

  constructor(
    readonly parent: Scope,
    label: string,
    outer: Frame | undefined,
    options?: SavepointOptions,
  ) {
    super(parent.database, label, outer, options);
    parent.assertOpen(label);
    const refusal = parent.rollbackOnlyError(`The savepoint of ${label}`);
    if (refusal) throw refusal;
    this.transaction = parent.transaction;
    parent.adopt(this, options?.manual === true);
    this.database.monitor.record('savepoint', this);
  }

  get tenant(): string | undefined {
    return this.transaction.tenant;
  }

  get session(): AdapterSession {
    if (this.ownSession) return this.ownSession;
    const inherited = this.parent.session;
    return inherited.nest ? (this.ownSession = inherited.nest(this.database.gates.of(this))) : inherited;
  }

  protected get holdsTurn(): boolean {
    return this.checkout !== undefined;
  }

  open(): Checkout | Promise<Checkout> {
    return this.checkout ?? this.begin();
  }

  private async begin(): Promise<Checkout> {
    const { parent, label } = this;
    // One that a hook opens would wait for ever for the turn of the statement that called the hook.
    for (let frame = this.frame.outer; frame; frame = frame.outer) {
      if (directGateOf(this.transaction, frame)) throw midStatementError(`the savepoint of ${label}`);
    }
    await parent.turn.take(label);
    parent.turn.keepFor(`the savepoint of ${label}`);
    let checkout: Checkout;
    try {
      this.assertUsable();
      checkout = await parent.open();
      this.assertUsable();
    } catch (error) {
      parent.turn.pass();
      throw error;
    }
    this.checkout = checkout;
    this.name = this.transaction.nextSavepointName();
    await this.command(checkout, checkout.connection.savepoint(this.name));
    return checkout;
  }

  protected async runLastWork(): Promise<void> {}

  protected seal(): void {
    this.assertUsable();
    this.current = 'released';
  }

  async commit(): Promise<void> {
    const settling = this.settle();
    if (settling) await settling;
    if (this.current !== 'released') return this.undoing;
    const { checkout } = this;
    try {
      if (checkout && !this.undone) await this.command(checkout, checkout.connection.releaseSavepoint(this.name));
      this.database.monitor.record('release', this);
    } finally {
      if (checkout) this.parent.turn.pass();
      this.turn.pass();
    }
  }

  rollback(error: unknown, grace = ROLLBACK_GRACE): Promise<void> {
    return (this.undoing ??= this.current === 'open' ? this.undo(error, grace) : Promise.resolve());
  }

  private async undo(error: unknown, grace: number): Promise<void> {
    this.markRolledBack(error);
    this.database.monitor.record('rollback', this);
    const { checkout, parent, transaction } = this;
    if (this.ranParentsWork) {
      const reason = 'other statements ran inside a transaction started through the ORM, and its rollback undid them';
      parent.markRollbackOnly({ reason, cause: error });
    }
    if (!checkout) return;
    try {
      if (!(await checkout.stop(grace))) throw error;
      // An enclosing rollback takes this savepoint with it, and may have released the connection already.
      if (parent.undone || transaction.endedEarly(error) || transaction.isAborted) return;
      if (checkout.failure !== undefined) throw checkout.failure;
      await this.command(checkout, checkout.connection.rollbackToSavepoint(this.name));
    } catch (cause) {
      transaction.markRollbackOnly({ reason: 'a savepoint could not be rolled back', cause, aborted: true });
    } finally {
      parent.turn.pass();
    }
  }

  complete(): Promise<void> | undefined {
    const ending = this.ownSession?.ended?.(this.undone ? 'rolled-back' : 'committed');
    if (!ending) return void this.parent.dismiss(this);
    return ending
      .catch((cause) => this.parent.markRollbackOnly({ reason: 'the ORM could not end a savepoint', cause }))
      .then(() => this.parent.dismiss(this));
  }

  /** After a failed savepoint command, no one knows which work the transaction holds. */
  private command(checkout: Checkout, sending: Promise<void> | undefined): Promise<void> | undefined {
    const reason = 'a savepoint command failed';
    const failed = (cause: unknown): void => this.transaction.markRollbackOnly({ reason, cause, aborted: true });
    return sending && checkout.run(() => sending, failed, 'command');
  }
}
