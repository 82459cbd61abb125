import { helper, type AnyEntity, type EntityManager } from '@mikro-orm/core';
import { IllegalTransactionStateError } from '@oncommit/core';

/** A transaction or savepoint that has entities on loan. */
export interface Borrower {
  /** Other work had the same entities at the same time, so no one can tell who changed them. */
  contended: boolean;
  hasBorrowed(entity: AnyEntity): boolean;
  markRollbackOnly(reason: string): void;
}

const byLender = new WeakMap<EntityManager, Set<Borrower>>();

/** Those who have the entities of `lender` now. */
export function borrowersOf(lender: EntityManager): Set<Borrower> | undefined {
  return byLender.get(lender);
}

export function addBorrower(lender: EntityManager, borrower: Borrower): void {
  const borrowers = byLender.get(lender) ?? new Set();
  byLender.set(lender, borrowers.add(borrower));
  if (borrowers.size > 1) for (const each of borrowers) each.contended = true;
}

/**
 * Refuses to write an entity that another open transaction has too. The change may be that one's, which could then roll
 * back and leave it stored, or report it stored while the writer rolls back.
 */
export function assertSoleBorrower(lender: EntityManager, writer: Borrower, entity: AnyEntity): void {
  for (const other of byLender.get(lender) ?? []) {
    if (other === writer || !other.hasBorrowed(entity)) continue;
    throw new IllegalTransactionStateError(
      `A change to an entity of type ${helper(entity).__meta.className} was refused, since transactions that run side ` +
        'by side share that entity, and any of them may have made the change. Run them one after another, or let ' +
        'each load the entity itself.',
    );
  }
}
