import type { CompletionStatus, EventMeta, TransactionStep } from '@oncommit/core';
import type { Runtime, Scope } from '@oncommit/core/internal';

/** A transaction that has ended. */
export interface RecordedTransaction {
  /** The `Class.method` that owned it. */
  readonly method: string;
  readonly connection: string;
  /** Absent if it had none. */
  readonly tenant?: string;
  readonly status: CompletionStatus;
}

/** A published event. It is `'pending'` while its transaction is open. */
export interface RecordedEvent<Payload = unknown> extends Omit<EventMeta, 'status'> {
  readonly payload: Payload;
  /** Absent if it has none. */
  readonly tenant?: string;
  readonly status: CompletionStatus | 'pending';
}

const STATUS_AFTER: Partial<Record<TransactionStep, CompletionStatus>> = {
  commit: 'committed',
  rollback: 'rolled-back',
  unknown: 'unknown',
};

/** What one application has done. It adds no hook, so it changes nothing that it watches. */
export class Recording {
  readonly transactions: RecordedTransaction[] = [];
  private readonly published: { event: EventMeta; payload: unknown; scope: Scope }[] = [];

  constructor(runtime: Runtime) {
    const earlier = runtime.monitor.observer;
    runtime.monitor.observer = (step, scope) => {
      earlier?.(step, scope);
      const status = scope.parent ? undefined : STATUS_AFTER[step];
      if (status)
        this.transactions.push({ method: scope.label, connection: scope.database.name, ...tenantOf(scope), status });
    };
    runtime.events.observers.add((publication) => this.published.push(publication));
  }

  get events(): RecordedEvent[] {
    return this.published.map(({ event, payload, scope }) => {
      const { state } = scope.owner();
      const status = state === 'committed' || state === 'rolled-back' || state === 'unknown' ? state : 'pending';
      return { ...event, payload, ...tenantOf(scope), status };
    });
  }

  clear(): void {
    this.transactions.length = this.published.length = 0;
  }
}

function tenantOf({ tenant }: Scope): { tenant?: string } {
  return tenant === undefined ? {} : { tenant };
}
