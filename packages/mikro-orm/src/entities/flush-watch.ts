import { helper, Utils, type AnyEntity, type EntityManager } from '@mikro-orm/core';
import type { Gate } from '@oncommit/core';
import { unitInternals, watchChangeSets } from '../orm/mikro-orm-internals.js';
import { Checkpoint } from './checkpoint.js';

interface FlushHooks {
  /** Called before any SQL is sent for a changed entity. It may throw. */
  writing(entity: AnyEntity): void;
  failed(error: unknown): void;
}

/** Follows the flushes of one EntityManager. */
export class FlushWatch {
  /**
   * The entities that they wrote, each as it was before. One that was made before the transaction and is persisted
   * again by a retry must count as new again, or MikroORM would find nothing to insert.
   */
  readonly written = new Checkpoint();
  running = 0;

  watch(em: EntityManager, gate: Pick<Gate, 'closed' | 'execute'>, { writing, failed }: FlushHooks): void {
    const unit = unitInternals(em.getUnitOfWork(false));
    const { commit } = unit;
    watchChangeSets(unit, (entity, changed) => {
      if (!changed && !hasChangedCollection(entity)) return;
      writing(entity);
      this.written.add(entity);
    });
    // Written as `unit.commit = async () => ...`, V8 would make the closure in the old generation, from where it keeps
    // the whole unit of work alive.
    const watchedCommit = async (): Promise<void> => {
      // The gate refuses a late flush now, before it marks entities as stored that the caller may go on to use.
      if (gate.closed) await gate.execute(async () => undefined);
      this.running++;
      try {
        await commit.call(unit);
      } catch (error) {
        failed(error);
        throw error;
      } finally {
        this.running--;
      }
    };
    unit.commit = watchedCommit;
  }
}

function hasChangedCollection(entity: AnyEntity): boolean {
  return helper(entity).__meta.relations.some(({ name }) => Utils.isCollection(entity[name]) && entity[name].isDirty());
}
