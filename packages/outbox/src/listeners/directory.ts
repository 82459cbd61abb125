import { OutboxUsageError } from '../errors.js';
import type { Adoption } from '../schema/adoption.js';
import type { Attendance, Grouping, ListenerRow, Registry, Subscriptions } from '../store/store.js';
import type { Listener } from './listener.js';

/** One listener's wish for one event name. */
export interface Route {
  readonly listener: string;
  readonly path: string | null;
}

const NO_ROUTES: readonly Route[] = [];

/** The listeners whose code is here, and those that any instance has recorded. */
export class Directory {
  readonly local = new Map<string, Listener>();
  private recorded = new Map<string, ListenerRow>();
  private routes = new Map<string, Route[]>();
  private readonly unrecorded = new Set<Listener>();
  /** Listeners whose record also has the events of another release, which was running when this one started. */
  private readonly shared = new Set<Listener>();
  private reads = 0;
  private newestRead = 0;

  constructor(
    private readonly registry: Registry,
    private readonly adoption: Pick<Adoption, 'require'>,
    /** Called after each read of everyone's listeners. */
    private readonly onRefresh?: () => void,
  ) {}

  routesOf(name: string): readonly Route[] {
    return this.routes.get(name) ?? NO_ROUTES;
  }

  /** The names of the events that a listener is recorded for. */
  eventsOf(id: string): string[] {
    return Object.keys(this.recorded.get(id)?.events ?? {});
  }

  isRecorded(id: string): boolean {
    return this.recorded.has(id);
  }

  groupingOf(id: string): Grouping | undefined {
    const listener = this.local.get(id);
    return listener ? listener.limits?.grouping : this.recorded.get(id)?.traits?.grouping;
  }

  /** Whether any release of the listener has put deliveries in groups. */
  hasHadGroups(id: string): boolean {
    return this.recorded.get(id)?.traits?.hadGroups ?? false;
  }

  isPaused(id: string): boolean {
    return this.recorded.get(id)?.paused ?? false;
  }

  get attendance(): Attendance {
    return Object.fromEntries([...this.local].map(([id, { definition }]) => [id, Object.keys(definition.events)]));
  }

  add(listener: Listener): void {
    const other = this.local.get(listener.id);
    if (other) {
      throw new OutboxUsageError(
        `${listener.label} and ${other.label} both have the id '${listener.id}'. Give each its own, or give one ` +
          'listener a list of events.',
      );
    }
    this.local.set(listener.id, listener);
    this.unrecorded.add(listener);
    this.route();
  }

  /** Takes back a listener that could not be recorded, so that it can be added again. */
  discard(listener: Listener): void {
    if (!this.unrecorded.delete(listener)) return;
    this.local.delete(listener.id);
    this.route();
  }

  async forget(id: string): Promise<void> {
    this.local.delete(id);
    await this.refresh();
  }

  /** Records the listeners that were added, and reads everyone's. */
  async record(): Promise<void> {
    await this.refresh();
    if (this.unrecorded.size === 0) return;
    const added = [...this.unrecorded];
    for (const [feature, use] of added.flatMap(({ features }) => features)) await this.adoption.require(feature, use);
    await this.save(added);
    await this.refresh();
  }

  /** Drops the events of another release from the record, once its last instance has gone. */
  async tidy(): Promise<void> {
    if (this.shared.size > 0) await this.save([...this.shared].filter(({ id }) => this.recorded.has(id)));
  }

  /** During a deployment two releases run one listener, and publishers must store the events of both. */
  private async save(listeners: readonly Listener[]): Promise<void> {
    const relays = (await this.registry.relays()).filter((relay) => !relay.expired);
    for (const listener of listeners.filter(({ id }) => this.local.has(id))) {
      const { id, definition } = listener;
      const before = this.recorded.get(id)?.events;
      const inUse = relays.flatMap((relay) => (Object.hasOwn(relay.listeners, id) ? (relay.listeners[id] ?? []) : []));
      const kept = Object.entries(before ?? {}).filter(([name]) => inUse.includes(name));
      const events: Subscriptions = { ...Object.fromEntries(kept), ...definition.events };
      const hadGroups = this.hasHadGroups(id) || listener.limits?.grouping !== undefined;
      const traits = hadGroups ? { ...listener.traits, hadGroups } : listener.traits;
      const changed = JSON.stringify(traits) !== JSON.stringify(this.recorded.get(id)?.traits);
      if (!before || !isSame(before, events) || changed) await this.registry.saveListener(id, events, traits);
      this.unrecorded.delete(listener);
      if (isSame(events, definition.events)) this.shared.delete(listener);
      else this.shared.add(listener);
    }
  }

  async refresh(): Promise<void> {
    const read = ++this.reads;
    const rows = await this.registry.listeners();
    if (read < this.newestRead) return;
    this.newestRead = read;
    this.recorded = new Map(rows.map((row) => [row.id, row]));
    this.route();
    this.onRefresh?.();
  }

  private route(): void {
    this.routes = new Map();
    for (const listener of new Set([...this.local.keys(), ...this.recorded.keys()])) {
      const events = { ...this.recorded.get(listener)?.events, ...this.local.get(listener)?.definition.events };
      for (const [name, path] of Object.entries(events)) {
        this.routes.set(name, [...this.routesOf(name), { listener, path }]);
      }
    }
  }
}

function isSame(a: Subscriptions, b: Subscriptions): boolean {
  return Object.keys(a).length === Object.keys(b).length && Object.keys(a).every((name) => a[name] === b[name]);
}
