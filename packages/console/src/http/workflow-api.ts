import type { Outbox } from '@oncommit/outbox';
import { toGraph, type ListedEntity, type WorkflowDefinition, type WorkflowEngine } from '@oncommit/workflow';
import { operatorView } from '@oncommit/workflow/internal';
import { messageOf, Refusal } from '../errors.js';
import { listenerObstacles } from '../operations/diagnosis.js';
import { waitsOf } from '../operations/entity-waits.js';
import { SharedCount } from '../operations/shared-count.js';
import { SharedStats, type CountedStats } from '../operations/shared-stats.js';
import { StalledEntities, type Stall } from '../operations/stalled-entities.js';
import { listenerOf, standingsOf } from '../operations/standings.js';
import { currentTenant } from '../operations/tenant.js';
import { layOut } from '../page/layout.js';
import type { Fields } from './fields.js';
import type { PayloadViewer } from './payload-viewer.js';

const PAGE = 25;
const SAMPLE = 8;

/** A workflow's entities by state, or why they cannot be counted. */
interface Counted {
  readonly counts?: Record<string, number>;
  readonly problem?: string;
}

/** The routes that read workflows as a whole: their diagrams, the entities in each state, and what they refused. */
export class WorkflowApi {
  private drawings: object[] | undefined;
  private readonly counts = new Map<string, SharedCount<Record<string, number>>>();
  private readonly stalledEntities: StalledEntities;

  constructor(
    private readonly engine: WorkflowEngine | undefined,
    private readonly outbox: Outbox,
    private readonly viewer: PayloadViewer,
  ) {
    this.stalledEntities = new StalledEntities(engine, outbox);
  }

  list(): object {
    this.drawings ??= this.flows().map((flow) => layOut(toGraph(flow)));
    return { workflows: this.drawings };
  }

  /** One store that cannot count leaves the other workflows their figures. */
  async states(query: Fields): Promise<object> {
    const workflows: (Counted & { name: string })[] = [];
    for (const { name } of this.flows(query)) {
      const counted = await this.count(name).then(
        (counts): Counted => ({ counts }),
        (error): Counted => ({ problem: messageOf(error) }),
      );
      workflows.push({ name, ...counted });
    }
    return { workflows };
  }

  /** A page of the entities in one state, each with why it waits. */
  async entities(query: Fields): Promise<object> {
    const { engine, flow } = flowNamed(this.engine, query.required('workflow'));
    const state = query.required('state');
    const found = await engine.list(flow, { state, limit: PAGE + 1, after: parseEntity(query.optional('after')) });
    const page = found.slice(0, PAGE);
    const standings = await standingsOf(engine, flow, page);
    const obstacles = await listenerObstacles(this.outbox, listenerOf(flow), true);
    const entities = page.flatMap((entity, index) => {
      const standing = standings[index];
      // It may have moved on since it was listed.
      if (!standing || String(standing.state) !== state) return [];
      return { ...entity, id: String(entity.id), waits: waitsOf(standing, obstacles) };
    });
    const last = page.at(-1);
    return {
      entities,
      counts: await this.count(flow.name),
      next: last && found.length > PAGE ? cursorOf(last) : undefined,
    };
  }

  /** What the overview shows of workflows. The refusals come without their payloads. */
  async overview(stats: CountedStats): Promise<{ refused: object[]; stalled: Stall[] }> {
    const refused = (await this.engine?.rejections({ limit: SAMPLE })) ?? [];
    return { refused: refused.map(({ payload, ...entry }) => entry), stalled: await this.stalledEntities.find(stats) };
  }

  /** A page of the refused triggers, of one workflow or of all. */
  async refused(query: Fields): Promise<object> {
    const { engine, viewer } = this;
    const flows = this.flows(query);
    if (!engine) return { refused: [], total: 0 };
    const flow = query.has('workflow') ? flows[0] : undefined;
    const found = await engine.rejections({ flow, limit: PAGE + 1, before: parseEntry(query.optional('before')) });
    let total = 0;
    for (const each of flows) total += await (await operatorView(engine, each)).countRejections();
    const last = found.length > PAGE ? found[PAGE - 1] : undefined;
    const refused = await Promise.all(found.slice(0, PAGE).map((entry) => withPayloadShown(viewer, entry)));
    return { refused, total, next: last && `${last.at.getTime()}-${last.id}` };
  }

  /** An operator must see the effect of a change at once. */
  forgetCounts(): void {
    for (const count of this.counts.values()) count.forget();
    SharedStats.of(this.outbox).forget();
  }

  private count(name: string): Promise<Record<string, number>> {
    const { engine, flow } = flowNamed(this.engine, name);
    const shared = this.counts.get(name) ?? new SharedCount(() => engine.count(flow));
    this.counts.set(name, shared);
    return shared.read(currentTenant(this.outbox));
  }

  /** The workflow that the query names, or all. */
  private flows(query?: Fields): WorkflowDefinition[] {
    const name = query?.optional('workflow');
    return name === undefined ? (this.engine?.workflows() ?? []) : [flowNamed(this.engine, name).flow];
  }
}

export function flowNamed(
  engine: WorkflowEngine | undefined,
  name: string,
): { engine: WorkflowEngine; flow: WorkflowDefinition } {
  const flow = engine?.workflows().find((known) => known.name === name);
  if (engine && flow) return { engine, flow };
  throw new Refusal('NOT_FOUND', `This application has no workflow '${name}'.`);
}

/** A history entry or a deferred event, with its payload as `redact` lets it be seen. */
export async function withPayloadShown(
  viewer: PayloadViewer,
  { payload, ...rest }: { readonly event: string | null; readonly payload?: unknown },
): Promise<object> {
  return { ...rest, payload: payload === undefined ? undefined : await viewer.show(rest.event ?? '', payload) };
}

function cursorOf({ id, since, tenant = '' }: ListedEntity): string {
  return [since?.getTime() ?? 0, encodeURIComponent(tenant), id].join(':');
}

function parseEntity(cursor: string | undefined): ListedEntity | undefined {
  if (cursor === undefined) return undefined;
  const [, time, tenant, id] = /^(\d{1,13}):([^:]*):([^\0]+)$/.exec(cursor) ?? [];
  if (id === undefined) throw new Refusal('BAD_REQUEST', 'after must come from an earlier page.');
  const since = Number(time) > 0 ? new Date(Number(time)) : undefined;
  return { id, since, tenant: new URLSearchParams(`t=${tenant}`).get('t') || undefined };
}

function parseEntry(cursor: string | undefined): { at: Date; id: string } | undefined {
  if (cursor === undefined) return undefined;
  const [, time, id] = /^(\d{1,13})-(\d{1,15})$/.exec(cursor) ?? [];
  if (id === undefined) throw new Refusal('BAD_REQUEST', 'before must come from an earlier page.');
  return { at: new Date(Number(time)), id };
}
