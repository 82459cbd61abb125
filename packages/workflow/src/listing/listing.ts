import { prefixOf, whole, type Engine, type Sql } from '@oncommit/outbox/internal';
import { checkKnown } from '@oncommit/resilience/internal';
import type { Chart } from '../definition/chart.js';
import { quote, UnknownStateError, WorkflowSetupError } from '../errors.js';
import type { Journal } from '../journal/journal.js';
import type { State } from '../state.js';
import type { StateIndex, WorkflowStore } from '../stores/store.js';
import { isTableIndex } from '../stores/table-index.js';
import { JoinedTable } from './joined-table.js';
import type { ListedEntity, ListOptions } from './page.js';
import { sortedPage } from './sorted-page.js';

interface Sources {
  readonly store: WorkflowStore;
  readonly journal: Journal;
  readonly outbox: Engine;
}

/** One look at a workflow's entities, for the running code's tenant. The store says where each is, and the history since when. */
export class Listing {
  private readonly index: StateIndex;
  private readonly journal: Journal;
  private readonly tenant: string | undefined;
  /** What starts the entities' stored ids. Undefined if they may be of any tenant. */
  private readonly prefix: string | undefined;
  private readonly joined: JoinedTable | undefined;
  /** Keeps other tenants' rows out, where the database does not. */
  private readonly only: Sql | undefined;

  constructor(
    private readonly chart: Chart,
    { store, journal, outbox: { database, sql } }: Sources,
  ) {
    const index = store.stateIndex;
    if (typeof index?.count !== 'function' || typeof index.list !== 'function') {
      throw this.refusal('its store has no stateIndex. Give it one, with the methods count() and list(state).');
    }
    const { tenancy } = database.runtime;
    this.index = index;
    this.journal = journal;
    this.tenant = tenancy?.tenant;
    this.prefix = tenancy ? this.tenant && prefixOf(this.tenant) : '';
    if (!isTableIndex(index) || this.prefix === undefined) return;

    this.joined = sql && index.isJoinable ? new JoinedTable(sql, index, this.prefix) : undefined;
    if (this.tenant === undefined || database.tenantSetup) return;
    if (!this.joined) {
      throw this.refusal(
        "its table has every tenant's rows, and cannot be joined with the history to tell whose they are. " +
          'Write a store of your own, whose stateIndex reads TransactionContext.tenant.',
      );
    }
    this.only = this.joined.isTenants(chart.name);
  }

  async count(): Promise<Record<string, number>> {
    const { chart, index } = this;
    if (this.only) await this.journal.flushHistory?.();
    const counts = new Map(chart.states.map(({ name }) => [String(name), 0]));
    for (const { state, count } of await (isTableIndex(index) ? index.count(this.only) : index.count())) {
      const name = String(state ?? chart.config.initial);
      counts.set(name, (counts.get(name) ?? 0) + Number(count));
    }
    return Object.fromEntries(counts);
  }

  async list(options: ListOptions): Promise<ListedEntity[]> {
    checkKnown('WorkflowEngine.list', options, 'state limit after');
    const { limit = 100, after } = options ?? {};
    if (after !== undefined && !isListed(after)) throw new TypeError('after must be an entity of an earlier page.');
    const { chart, index, joined } = this;
    const state = await this.stateNamed(options?.state);
    const orUnset = state === chart.config.initial;
    const request = { workflow: chart.name, state, orUnset, limit: whole('limit', limit, 1, 1000), after };
    if (joined) {
      await this.journal.flushHistory?.();
      return this.withTenant(await joined.page(request, this.only));
    }
    const entities = await index.list(request.state, { orUnset: request.orUnset });
    return sortedPage(this.journal, this.withTenant([...entities]), this.prefix, request);
  }

  private withTenant<Entity extends object>(entities: Entity[]): Entity[] {
    const { tenant } = this;
    return tenant === undefined ? entities : entities.map((entity) => ({ ...entity, tenant }));
  }

  /** A state that a release has removed can be listed for as long as entities are in it. */
  private async stateNamed(name: State): Promise<State> {
    const { chart } = this;
    if (typeof name !== 'string' && typeof name !== 'number') throw new TypeError('WorkflowEngine.list needs a state.');
    const known = chart.find(name);
    if (known) return known.name;
    if (Object.hasOwn(await this.count(), name)) return name;
    const states = chart.states.map((state) => quote(state.name)).join(', ');
    throw new UnknownStateError(
      `The workflow ${quote(chart.name)} has no state ${quote(name)}. Its states are: ${states}.`,
    );
  }

  private refusal(problem: string): WorkflowSetupError {
    return new WorkflowSetupError(
      `The entities of the workflow ${quote(this.chart.name)} cannot be counted or listed: ${problem}`,
    );
  }
}

function isListed(entity: ListedEntity | null): boolean {
  const { id, since } = entity ?? {};
  return ['string', 'number', 'bigint'].includes(typeof id) && (since === undefined || since?.getTime?.() > 0);
}
