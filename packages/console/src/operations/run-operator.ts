import { defineDurableFunction, DurableRuns, type RunStatus, type RunSummary } from '@oncommit/durable';
import {
  RUN_STATUSES,
  RunInspector,
  type InspectedRun,
  type RunCount,
  type RunSearch,
} from '@oncommit/durable/internal';
import type { Outbox } from '@oncommit/outbox';
import { engineOf, keyAt } from '@oncommit/outbox/internal';
import { Refusal } from '../errors.js';
import { findUnread } from './run-diagnosis.js';
import { SharedCount } from './shared-count.js';
import { SharedStats } from './shared-stats.js';
import { currentTenant, isPlainName } from './tenant.js';

/** A function, and how many of its runs have each status. */
export type FunctionCounts = { readonly function: string } & Readonly<Record<RunStatus, number>>;

/** What a person can see of durable functions and do to their runs. The page and the command both use it. */
export class RunOperator {
  readonly inspector: RunInspector;
  private readonly runs: DurableRuns;
  private readonly counts = new SharedCount(() => this.countAll());

  constructor(private readonly outbox: Outbox) {
    this.inspector = new RunInspector(engineOf(outbox));
    this.runs = new DurableRuns(outbox);
  }

  /** Each function that is recorded or has runs, in the order of their names. */
  functions(): Promise<FunctionCounts[]> {
    return this.counts.read(currentTenant(this.outbox));
  }

  async list(search: RunSearch, limit: number, before?: string): Promise<RunSummary[]> {
    for (const cursor of [before, search.parent]) {
      if (cursor !== undefined && !/^[\da-f]{36}$/.test(cursor)) {
        throw new Refusal('BAD_REQUEST', `${JSON.stringify(cursor.slice(0, 80))} is not a run's cursor.`);
      }
    }
    return canMatch(search) ? this.inspector.find(search, limit, before) : [];
  }

  /** It takes the shared count of all runs wherever that serves. */
  async count(search: RunSearch): Promise<number> {
    const { function: fn, statuses = RUN_STATUSES, id, parent, step } = search;
    if ((id ?? parent ?? step) !== undefined) return sumOf(canMatch(search) ? await this.inspector.count(search) : []);
    const functions = (await this.functions()).filter((each) => (fn ?? each.function) === each.function);
    return sumOf(functions.flatMap((each) => [...new Set(statuses)].map((status) => ({ count: each[status] }))));
  }

  async find(fn: string, id: string): Promise<InspectedRun | undefined> {
    return canMatch({ function: fn, id }) ? this.inspector.get(fn, id) : undefined;
  }

  async show(fn: string, id: string): Promise<InspectedRun> {
    const run = await this.find(fn, id);
    if (run) return run;
    const others = currentTenant(this.outbox) === undefined ? await this.list({ function: fn, id }, 3) : [];
    const tenants = others.map(({ tenant }) => JSON.stringify(tenant)).join(', ');
    const advice = tenants ? `Name its tenant, such as ${tenants}.` : 'One that has ended is kept only for its `keep`.';
    throw new Refusal('NOT_FOUND', `There is no run ${JSON.stringify(id)} of ${JSON.stringify(fn)}. ${advice}`);
  }

  async retry(fn: string, id: string): Promise<void> {
    await this.show(fn, id);
    if (await this.changing(this.runs.retry(defineDurableFunction(fn), id))) return;
    throw await this.moved(fn, id, 'Only a stuck one can be retried.');
  }

  async cancel(fn: string, id: string, reason: string | undefined): Promise<void> {
    await this.show(fn, id);
    if (await this.changing(this.runs.cancel(defineDurableFunction(fn), id, { reason }))) return;
    throw await this.moved(fn, id, 'One that has ended, or is being undone, cannot be cancelled.');
  }

  /** Only for an open wait: any other signal would be kept, and answer a later wait that the operator has not seen. */
  async signal(fn: string, id: string, name: string, payload: unknown): Promise<void> {
    const run = await this.show(fn, id);
    const awaited = eventsAwaitedBy(run);
    if (!awaited.includes(name)) {
      const others = awaited.length > 0 ? ` It waits for: ${awaited.join(', ')}.` : '';
      throw await this.moved(fn, id, `It is not waiting for ${JSON.stringify(name)}.${others}`);
    }
    const unread = await findUnread(this.outbox, run);
    if (unread) {
      throw new Refusal(
        'CONFLICT',
        `The run has not yet read delivery ${unread.id}, which may answer its wait. Look again once it has.`,
      );
    }
    await this.refuseOtherRun(run, name, payload);
    const event = await this.inspector.eventFor(run, name);
    if (event === undefined) {
      throw new Refusal(
        'CONFLICT',
        `${JSON.stringify(name)} has a schema or a version, and its definition is not here to check the payload. Use ` +
          "the console of the function's own application, and list the event in the function's `signals`.",
      );
    }
    const { ended } = await this.changing(this.runs.signal(defineDurableFunction(fn), id, event, payload));
    if (ended) throw await this.moved(fn, id, 'It takes no more signals.');
  }

  private async refuseOtherRun({ function: fn, id }: InspectedRun, name: string, payload: unknown): Promise<void> {
    const path = new Map(Object.entries(await this.inspector.triggersOf(fn))).get(name);
    if (!path) return;
    let named: string | undefined;
    try {
      named = keyAt(payload, path, "The run's id");
    } catch (error) {
      throw new Refusal('BAD_REQUEST', (error as Error).message);
    }
    if (named === undefined || named === id) return;
    const problem = `The payload's ${path} is ${JSON.stringify(named)}, but this is the run ${JSON.stringify(id)}.`;
    throw new Refusal('BAD_REQUEST', problem);
  }

  private async moved(fn: string, id: string, rule: string): Promise<Refusal> {
    return new Refusal('CONFLICT', `The run is ${(await this.show(fn, id)).status}. ${rule}`);
  }

  private async countAll(): Promise<FunctionCounts[]> {
    const engine = engineOf(this.outbox);
    await engine.ready();
    const recorded = await this.inspector.functionsAmong((await engine.store.registry.listeners()).map(({ id }) => id));
    const counts = await this.inspector.count({});
    return [...new Set([...recorded, ...counts.map(({ fn }) => fn)])].sort().map((name) => {
      const own = counts.filter(({ fn }) => fn === name);
      const figures = RUN_STATUSES.map((status) => [status, sumOf(own.filter((each) => each.status === status))]);
      return { function: name, ...Object.fromEntries(figures) } as FunctionCounts;
    });
  }

  private changing<T>(change: Promise<T>): Promise<T> {
    return change.finally(() => {
      this.counts.forget();
      SharedStats.of(this.outbox).forget();
    });
  }
}

/** The signals that a run can take now. One that is ending has open waits, and reads none of them. */
export function eventsAwaitedBy({ steps, ending, finishedAt }: InspectedRun): string[] {
  return ending || finishedAt ? [] : [...new Set(steps.flatMap(({ awaits = [] }) => awaits))];
}

/** Each text may list several, with commas between them. */
export function parseRunStatuses(texts: readonly string[]): RunStatus[] {
  return texts
    .flatMap((text) => text.split(','))
    .map((text) => {
      const status = RUN_STATUSES.find((known) => known === text);
      if (status) return status;
      throw new Refusal('BAD_REQUEST', `A run has no status '${text}'. Use one of: ${RUN_STATUSES.join(', ')}.`);
    });
}

export function sumOf(counts: readonly Pick<RunCount, 'count'>[]): number {
  return counts.reduce((sum, { count }) => sum + count, 0);
}

function canMatch({ function: fn, id, step }: RunSearch): boolean {
  return [fn, id, step].every((text) => text === undefined || isPlainName(text));
}
