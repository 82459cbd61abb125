import type { EventRef } from '@oncommit/core';
import { prefixOf, qualify, type Engine } from '@oncommit/outbox/internal';
import { functionOfListener, inboxOf } from '../journal/deliveries.js';
import { stepKey } from '../journal/keys.js';
import { decodeAwaited } from '../journal/values.js';
import { durableSchema } from '../store/sql/sql-store.js';
import type { Entry, RunCount, RunCriteria, RunRow, RunStatus } from '../store/store.js';
import { durableOn, type DurableEngine } from './durable-engine.js';
import { toRecord, toSummary, type RunRecord, type RunSummary, type StepRecord } from './records.js';

/** A run must match every field that is given. */
export interface RunSearch {
  readonly function?: string | undefined;
  readonly statuses?: readonly RunStatus[] | undefined;
  readonly id?: string | undefined;
  /** The `cursor` of the parent, and the name of its step that started them. */
  readonly parent?: string | undefined;
  readonly step?: string | undefined;
}

export interface InspectedStep extends StepRecord {
  /** The names of the events that would answer an open wait. */
  readonly awaits?: readonly string[];
  /** The runs that a `child` or a `map` has started so far. */
  readonly children?: readonly Omit<RunCount, 'step'>[];
}

export interface InspectedRun extends RunRecord {
  readonly steps: readonly InspectedStep[];
  readonly startedAt?: Date;
  /** When it goes on by itself. */
  readonly wakeAt?: Date;
  /** How it will end, once its steps are undone. */
  readonly ending?: 'failed' | 'cancelled';
  readonly parent?: RunSummary;
}

/**
 * Reads runs for operators' tools, which have no function's definition. It creates no table and changes nothing. Under
 * a tenant it sees only that one's runs.
 */
export class RunInspector {
  private readonly engine: DurableEngine;

  constructor(private readonly outbox: Engine) {
    this.engine = durableOn(outbox);
  }

  /** The functions that these listeners belong to. An application with none is sent no statement. */
  async functionsAmong(listeners: readonly string[]): Promise<string[]> {
    const names = [...new Set(listeners.flatMap((id) => functionOfListener(id) ?? []))];
    return names.length > 0 && (await this.hasTables()) ? names.sort() : [];
  }

  async count(search: RunSearch): Promise<RunCount[]> {
    return (await this.hasTables()) ? this.engine.store.runs.count(this.criteriaOf(search)) : [];
  }

  /** Newest first. `before` is a run's `cursor`. */
  async find(search: RunSearch, limit: number, before?: string): Promise<RunSummary[]> {
    if (!(await this.hasTables())) return [];
    return (await this.engine.store.runs.find({ ...this.criteriaOf(search), before }, limit)).map(toSummary);
  }

  async get(fn: string, id: string): Promise<InspectedRun | undefined> {
    const run = await this.rowOf(fn, id);
    if (!run) return undefined;
    const { runs, journals } = this.engine.store;
    const entries = await journals.entries(run.uid);
    const parent = run.parent ? await runs.byUid(run.parent) : undefined;
    const hasChildren = entries.some(({ kind }) => kind === 'child' || kind === 'map');
    const children = new Map<string | undefined, Omit<RunCount, 'step'>[]>();
    for (const { step, ...count } of hasChildren ? await runs.count({ parent: run.uid }) : []) {
      children.set(step, [...(children.get(step) ?? []), count]);
    }
    const waits = new Map(entries.filter(isOpenWait).map(({ key, value }) => [key, decodeAwaited(value)]));
    const record = toRecord(run, entries);
    const inspect = (step: StepRecord): InspectedStep => {
      if (step.kind === 'undo') return step;
      const key = stepKey(step.name);
      return { ...step, awaits: waits.get(key)?.map(({ event }) => event), children: children.get(key) };
    };
    return {
      ...record,
      steps: record.steps.map(inspect),
      startedAt: run.startedAt === null ? undefined : new Date(run.startedAt),
      wakeAt: run.wakeAt === null ? undefined : new Date(run.wakeAt),
      ending: run.ending ?? undefined,
      parent: parent && toSummary(parent),
    };
  }

  /**
   * What to send as the signal `name`, so that its payload is checked as the run's code expects. Undefined if the event
   * has a schema or a version, and this process does not have its definition.
   */
  async eventFor(run: InspectedRun, name: string): Promise<EventRef | undefined> {
    const known = this.engine.awaited.get(name) ?? this.outbox.database.runtime.events.definitions.get(name);
    if (known) return known;
    const waits = (await this.engine.store.journals.entries(run.cursor)).filter(isOpenWait);
    const awaited = waits.flatMap(({ value }) => decodeAwaited(value));
    return awaited.some(({ event, isChecked }) => event === name && isChecked) ? undefined : name;
  }

  /** For each event that the function has a trigger for, the path to the run's id. */
  async triggersOf(fn: string): Promise<Readonly<Record<string, string | null>>> {
    return (await this.outbox.store.registry.listeners()).find(({ id }) => id === inboxOf(fn))?.events ?? {};
  }

  /** Unlike `DurableRuns.get` it moves no run from before `tenancy`, and with no tenant it shows such a run. */
  private async rowOf(fn: string, id: string): Promise<RunRow | undefined> {
    if (!(await this.hasTables())) return undefined;
    const { runs } = this.engine.store;
    const own = qualify(this.outbox.database, id);
    for (const storedId of new Set(this.tenant === undefined ? [own, id] : [own])) {
      const [found] = await runs.find({ fn, storedId }, 1);
      if (found) return runs.byUid(found.uid);
    }
    return undefined;
  }

  private criteriaOf({ function: fn, statuses, id, parent, step }: RunSearch): RunCriteria {
    const { tenant } = this;
    const criteria = { fn, statuses, parent, parentStep: step === undefined ? undefined : stepKey(step) };
    if (tenant === undefined) return { ...criteria, plainId: id };
    const prefix = prefixOf(tenant);
    return { ...criteria, prefix, storedId: id === undefined ? undefined : prefix + id };
  }

  private get tenant(): string | undefined {
    return this.outbox.database.runtime.tenancy?.tenant;
  }

  /** Another service may have created them since this one started. */
  private async hasTables(): Promise<boolean> {
    const { outbox } = this;
    await outbox.ready();
    if (!outbox.sql || outbox.sql.has(durableSchema.name)) return true;
    await outbox.background(() => outbox.sql?.readVersions());
    return outbox.sql.has(durableSchema.name);
  }
}

function isOpenWait({ kind, state }: Entry): boolean {
  return kind === 'wait' && state === 'open';
}
