import { causesOf, Plan, type Database, type Scope } from '@oncommit/core/internal';
import { retryLoop, RetrySchedule } from '@oncommit/resilience/internal';
import type { EntityId } from '../definition/step.js';
import { quote, WorkflowSetupError } from '../errors.js';
import type { FirstQuestion } from '../journal/journal.js';
import type { Behaviour } from '../step/behaviour.js';
import { start } from '../step/commands.js';
import { complete } from '../step/complete.js';
import { START_KEY } from '../step/message.js';
import type { SendResult } from '../step/results.js';
import { Run, type Operation } from '../step/run.js';
import type { StepDelivery } from '../step/step-keys.js';
import { atomically } from './atomically.js';
import { traced, type StepDiagnostic } from './diagnostics.js';
import type { WorkflowOptions } from './options.js';
import { StoredInstance, type WorkflowContext } from './stored-instance.js';

export interface Request extends Pick<StepDiagnostic, 'cause' | 'event'> {
  readonly id: EntityId;
  readonly operation: Operation;
  /** Replaces `operation` when a handler asks this of its own entity, and so does not learn the outcome. */
  readonly queued?: Operation;
  readonly delivery?: StepDelivery;
  /** What `operation` starts with, which can then share the round trip of the lock. */
  readonly first?: FirstQuestion | undefined;
}

/** Whatever the module's defaults say, a step is all or nothing, and writes. */
const FIXED = { propagation: 'NESTED', rollbackOnError: true, readOnly: false, replica: false } as const;

const LOCK_RETRY = new RetrySchedule({
  maxAttempts: 10,
  initialDelay: 10,
  maxDelay: '1s',
  strategy: 'exponential-jitter',
});

/** The step that holds an entity in each scope, whatever its workflow. */
const running = new WeakMap<Scope, { readonly run: Run; readonly instance: StoredInstance }>();

/** Runs the steps of one workflow, each in a transaction that holds its entity. */
export class StoredWorkflow {
  private readonly database: Database;
  private readonly stepPlan: Plan;
  private readonly queryPlan: Plan;
  /** Deadlocks and serialization failures that came while taking the lock, so before any handler ran. */
  private readonly lockConflicts = new WeakSet<object>();

  constructor(
    readonly behaviour: Behaviour,
    readonly context: WorkflowContext,
    transaction: WorkflowOptions['transaction'],
  ) {
    const label = `A step of the workflow ${quote(context.definition.name)}`;
    this.database = context.outbox.database;
    this.stepPlan = this.database.runtime.withDefaults(new Plan(label, { ...transaction, ...FIXED }));
    this.queryPlan = new Plan(`A query of the workflow ${quote(context.definition.name)}`, FIXED);
  }

  step(request: Request): Promise<SendResult> {
    const { id, cause, event } = request;
    const diagnostic = { workflow: this.context.definition.name, id, cause, event };
    return traced(diagnostic, () => this.transact(() => this.lockAndRun(request)));
  }

  /** Creates an entity through the store and starts it, in one step. */
  create(fields: object): Promise<SendResult> {
    const { store, journal, definition } = this.context;
    const operation: Operation = async (run) => {
      const first = await start(run);
      if (first.outcome !== 'duplicate') return first;
      // The id was that of an entity which has been deleted.
      await journal.forget((run.instance as StoredInstance).at);
      if (run.chart.hasTimers) await run.instance.cancelTimers();
      return start(run);
    };
    const creating = async (): Promise<SendResult> => {
      if (!store.create) {
        throw new WorkflowSetupError(
          `The store of the workflow ${quote(definition.name)} has no create(). Add it, or pass start() an entity's id.`,
        );
      }
      const entity = await store.create(fields, definition.config.initial);
      return this.lockAndRun({
        id: store.getId?.(entity) ?? entity.id,
        cause: 'start',
        operation,
        first: { key: START_KEY },
      });
    };
    const diagnostic = { workflow: definition.name, id: undefined, cause: 'start' } as const;
    return traced(diagnostic, () => this.transact(creating));
  }

  /** Looks at an entity without locking it. Whatever guards write meanwhile is rolled back. */
  query<T>(id: EntityId, read: (run: Run) => Promise<T>): Promise<T> {
    const reading = async (): Promise<T> => read(new Run(this.behaviour, await StoredInstance.read(this.context, id)));
    return atomically(this.database, this.queryPlan, reading, () => false);
  }

  /** With no `retry` stated, only a conflict over the lock is retried, and only in a transaction of the step's own. */
  private transact(work: () => Promise<SendResult>): Promise<SendResult> {
    const { database, stepPlan } = this;
    const attempt = (): Promise<SendResult> => atomically(database, stepPlan, work);
    if (stepPlan.owning.retry || database.currentScope()) return attempt();
    return retryLoop(attempt, (error, count) =>
      this.lockConflicts.has(error as object) ? LOCK_RETRY.next(error, count) : undefined,
    );
  }

  private async lockAndRun({ id, operation, queued = operation, delivery, first }: Request): Promise<SendResult> {
    const scope = this.database.currentScope() as Scope;
    // A step inside another may have to wait for it, and must not hold its key meanwhile.
    const instance = await this.lock(id, isInsideStep(scope) ? undefined : first);
    const run = new Run(this.behaviour, instance, delivery);
    for (let outer = scope.parent; outer; outer = outer.parent) {
      const enclosing = running.get(outer);
      if (!enclosing || enclosing.run.closed || enclosing.instance.at.entityId !== instance.at.entityId) continue;
      if (enclosing.run.behaviour !== this.behaviour) {
        enclosing.instance.otherWorkflows.add(this.context);
        continue;
      }
      // A handler asks this of its own entity. It waits for that handler's step, so neither overwrites the other.
      enclosing.run.followUps.push(async (later) => (scope.undone ? { outcome: 'rejected' } : queued(later)));
      return { outcome: 'deferred', ...(await run.status()) };
    }
    running.set(scope, { run, instance });
    return complete(run, operation);
  }

  private async lock(id: EntityId, first: FirstQuestion | undefined): Promise<StoredInstance> {
    try {
      return await StoredInstance.lock(this.context, id, first);
    } catch (error) {
      if (causesOf(error).some((cause) => this.database.adapter.isConflict(cause)))
        this.lockConflicts.add(error as object);
      throw error;
    }
  }
}

function isInsideStep({ parent }: Scope): boolean {
  return parent !== undefined && (running.has(parent) || isInsideStep(parent));
}
