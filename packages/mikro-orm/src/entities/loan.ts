import { helper, type AnyEntity, type EntityManager, type UnitOfWork } from '@mikro-orm/core';
import { entityNameOf, managerInternals } from '../orm/mikro-orm-internals.js';
import { Checkpoint } from './checkpoint.js';

/** The work that a unit of work has yet to flush. */
const stacksOf = (unit: UnitOfWork): Set<AnyEntity>[] => [
  unit.getPersistStack(),
  unit.getRemoveStack(),
  unit.getOrphanRemoveStack(),
];

/**
 * The entities that a transaction or savepoint borrows from its caller's EntityManager. They are the very same objects,
 * so that a change to one that was passed as an argument is stored, and undone, with the borrower's work.
 */
export class Loan {
  readonly checkpoint: Checkpoint;
  private readonly entities: ReadonlySet<AnyEntity>;
  private readonly pending: AnyEntity[][];

  /** `'all'` includes the inserts and deletes that the lender has yet to flush, for the borrower's queries to see. */
  constructor(
    readonly lender: EntityManager,
    extent: 'all' | 'managed' | 'none',
  ) {
    const unit = lender.getUnitOfWork(false);
    this.entities = new Set(extent === 'none' ? [] : unit.getIdentityMap());
    const [persists = [], removes = [], orphans = []] = stacksOf(unit).map((stack) => [...stack]);
    this.pending = { all: [persists, removes, orphans], managed: [[], [], orphans], none: [] }[extent];
    this.checkpoint = Checkpoint.of([...this.entities, ...this.pending.flat()]);
  }

  handTo(borrower: EntityManager): void {
    const unit = borrower.getUnitOfWork(false);
    for (const entity of this.entities) unit.getIdentityMap().store(entity);
    // Only persist() tells a unit of work that queries of an entity's type must flush first.
    for (const entity of this.pending.flat()) unit.persist(entity, undefined, { cascade: false });
    unit.getPersistStack().clear();
    stacksOf(unit).forEach((stack, index) => {
      for (const entity of this.pending[index] ?? []) stack.add(entity);
    });
  }

  /** They were read before the transaction, so `findOne` must not answer for them from memory. */
  rereadThrough(borrower: EntityManager): void {
    if (this.entities.size === 0) return;
    const finder = managerInternals(borrower);
    const { shouldRefresh } = finder;
    const refreshes: typeof shouldRefresh = (meta, entity, options) =>
      (this.entities.has(entity) && helper(entity).__originalEntityData !== undefined) ||
      shouldRefresh.call(finder, meta, entity, options);
    finder.shouldRefresh = refreshes;
  }

  /** Gives the lender what the borrower has loaded, created and removed. */
  takeBack(borrower: EntityManager): void {
    const [own, theirs] = [this.lender.getUnitOfWork(false), borrower.getUnitOfWork(false)];
    stacksOf(own).forEach((stack, index) => {
      for (const entity of this.pending[index] ?? []) stack.delete(entity);
      for (const entity of stacksOf(theirs)[index] ?? []) stack.add(entity);
    });
    for (const entity of this.entities) {
      if (!helper(entity).__managed && !own.getPersistStack().has(entity)) own.unsetIdentity(entity);
    }
    for (const entity of theirs.getIdentityMap()) if (!this.entities.has(entity)) this.adopt(entity);
  }

  private adopt(entity: AnyEntity): void {
    const wrapped = helper(entity);
    const { __meta: meta, __originalEntityData: row } = wrapped;
    const unit = this.lender.getUnitOfWork(false);
    const existing = unit.getById<AnyEntity>(entityNameOf(meta), wrapped.getPrimaryKey() as never, wrapped.__schema);
    wrapped.__em = this.lender;
    if (!existing || existing === entity) return unit.getIdentityMap().store(entity);
    // The lender has loaded the row meanwhile. Its object stays, and learns what is stored now.
    if (row && wrapped.__initialized && helper(existing).__initialized) {
      this.lender.getEntityFactory().mergeData(meta, existing, { ...row }, { convertCustomTypes: true });
    }
  }
}
