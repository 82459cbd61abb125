import { randomUUID } from 'node:crypto';
import { isDate } from 'node:util/types';
import { checkKnown } from '@oncommit/resilience/internal';
import { committingOn, innermostScope } from '../scopes/frame.js';
import { refuseExtra } from '../common/extra-arguments.js';
import { Plan } from '../options/plan.js';
import { currentRefusal } from '../retries/call-watch.js';
import type { DatabaseView } from './database.js';
import type { Runtime } from './runtime.js';
import type { Hook, TransactionPhase } from '../scopes/hooks.js';
import type { ScopeView } from '../scopes/scope-view.js';
import type { Scope } from '../scopes/scope.js';
import {
  definitionOf,
  nameOf,
  type EventDefinition,
  type EventMeta,
  type EventRef,
  type PublishOptions,
  type PublishResult,
} from '../events/event.js';
import { commitDependsOn } from './unhandled-refusal.js';
import { checkPayload, type StoredPayload } from '../events/versions.js';

export interface Listener {
  readonly label: string;
  readonly phase: TransactionPhase;
  readonly order: number;
  readonly async: boolean;
  readonly fallbackExecution: boolean;
  call(payload: unknown, event: EventMeta): unknown;
}

/** An event on its way into a scope. The payload has passed its schema. */
export interface Publication extends StoredPayload {
  readonly event: EventMeta;
  readonly options: PublishOptions;
  readonly scope: ScopeView;
  /** The ids of the only durable listeners to store it for. They were not known when it was first published. */
  readonly only?: readonly string[];
}

/** Keeps events beyond the process: the outbox. */
export interface EventRecorder {
  /** Where an event that is published outside a transaction gets one. */
  readonly database: DatabaseView;
  /** Called in publish order. Answers whether the event is a duplicate; if it is, or this throws, no listener runs. */
  record(publication: Publication): boolean | Promise<boolean>;
}

/** An event that is published while Nest is still making providers, some of which may be its listeners. */
export interface EarlyEvent {
  readonly publication: Publication;
  /** False until the recorder has taken it, and for good if it is refused or a duplicate. */
  isAccepted(): boolean;
  /** The listener's call for it. Undefined if the listener skips such an event. */
  hookFor(listener: Listener): Hook | undefined;
}

/** Looks for decorated listeners. Events may come before that is done: during start-up, or as a lazy module loads. */
export interface ListenerSearch {
  /** Whether listeners may still turn up that the running code expects its events to reach. */
  readonly isUnderWay: boolean;
  /** Adds the listeners that are there by now. */
  addNew(): void;
  /** A promise, if the event must wait for its recorder to be made. */
  waitForRecorder(name: string): Promise<void> | undefined;
  /** Keeps the event for the listeners that come later, or throws if one of them could not wait. */
  keep(event: EarlyEvent): void;
}

export type Publish = (event: EventRef, input: unknown) => Promise<PublishResult>;

const OWN_TRANSACTION = new Plan('TransactionalEventPublisher.publish');
const NO_HEADERS = Object.freeze({});

/** Ties each published event to the scope it was published in. */
export class EventBus {
  recorder: EventRecorder | undefined;
  /** Told of every event that is not a duplicate. */
  readonly observers = new Set<(publication: Publication) => void>();
  search: ListenerSearch | undefined;
  /** For events that are published by name, from the packages that know their definitions. */
  readonly definitions = new Map<string, EventDefinition>();
  private readonly listeners = new Map<string, Listener[]>();

  constructor(private readonly runtime: Runtime) {}

  /** Replaces all listeners. */
  setListeners(listeners: readonly (readonly [name: string, listener: Listener])[]): void {
    this.listeners.clear();
    for (const [name, listener] of listeners.toSorted(([, a], [, b]) => a.order - b.order)) {
      this.listeners.set(name, [...(this.listeners.get(name) ?? []), listener]);
    }
  }

  /** Whether any in-process listener would get an event of this name. */
  hasListeners(name: string): boolean {
    if (this.search?.isUnderWay) this.search.addNew();
    return this.listeners.has(name);
  }

  /** The event's own definition if that has a schema or a version, or else the one that is known for its name. */
  definitionFor(event: EventRef): EventDefinition | undefined {
    const own = definitionOf(event);
    return (own?.check ?? own?.version) === undefined ? this.definitions.get(nameOf(event)) : own;
  }

  /** Never throws. `extra` is whatever the caller passed after the options. */
  publish(
    event: EventRef,
    input: unknown,
    options: PublishOptions = {},
    extra: unknown[] = [],
  ): Promise<PublishResult> {
    const scope = this.currentScope();
    let outcome: PublishResult | Promise<PublishResult>;
    try {
      refuseExtra('publish', extra, 'an event, its payload and one object of options');
      const refusal = currentRefusal();
      if (refusal) throw refusal(titleOf(event));
      outcome = this.submit(event, input, options, scope);
    } catch (error) {
      outcome = Promise.reject(error);
    }
    // Most events are accepted at once, and then cost no promise but this one.
    if (!(outcome instanceof Promise)) return Promise.resolve(outcome);
    return scope?.state === 'open' ? commitDependsOn(outcome, scope, titleOf(event)) : outcome;
  }

  /** The scope that an event which is published now belongs to. */
  currentScope(): Scope | undefined {
    return innermostScope((database) => database.runtime === this.runtime)?.destination();
  }

  /** Whether the running code was left behind by a transaction whose commit is still undecided. */
  get followsCommit(): boolean {
    return [...this.runtime.databases.values()].some((database) => committingOn(database));
  }

  /** For several events outside a transaction, which are to be stored together or not at all. */
  async publishTogether(work: (scope: Scope, publish: Publish) => unknown): Promise<void> {
    const database = this.databaseForOwnTransaction();
    await database.run(OWN_TRANSACTION, () => {
      const scope = database.currentScope() as Scope;
      return work(scope, async (event, input) => this.submit(event, input, {}, scope, true));
    });
  }

  private submit(
    event: EventRef,
    input: unknown,
    options: PublishOptions,
    current: Scope | undefined,
    ownTransaction = !current,
  ): PublishResult | Promise<PublishResult> {
    checkKnown('publish', options, 'id key headers delay at priority maxAttempts');
    const meta = describe(nameOf(event), options);
    const waiting = this.search?.isUnderWay ? this.search.waitForRecorder(meta.name) : undefined;
    if (waiting) return waiting.then(() => this.submit(event, input, options, current, ownTransaction));
    const definition = this.definitionFor(event);

    const addTo = (scope: Scope): PublishResult | Promise<PublishResult> => {
      if (scope.state !== 'open') throw scope.closedError(titleOf(event));
      const add = ({ payload, version, unchanged }: StoredPayload): PublishResult | Promise<PublishResult> => {
        const adding = this.add({ event: meta, payload, version, unchanged, options, scope }, ownTransaction);
        const answer = (duplicate: boolean): PublishResult => ({ id: meta.id, duplicate });
        return typeof adding === 'boolean' ? answer(adding) : adding.then(answer);
      };
      const checked = checkPayload(definition, input, this.recorder !== undefined);
      return checked instanceof Promise ? checked.then(add) : add(checked);
    };

    if (current) return addTo(current);
    const database = this.databaseForOwnTransaction();
    return database.run(OWN_TRANSACTION, () => addTo(database.currentScope() as Scope));
  }

  /** Listeners take their place at once, and are switched on when the recorder has accepted the event. */
  private add(
    publication: Publication & { readonly scope: Scope },
    ownTransaction: boolean,
  ): boolean | Promise<boolean> {
    const { event, payload, scope } = publication;
    let accepted = false;
    scope.assertOpen(`Publishing ${JSON.stringify(event.name)}`);
    const hookFor = (listener: Listener): Hook | undefined => {
      const { phase, label, async, fallbackExecution } = listener;
      if (ownTransaction && (!fallbackExecution || phase === 'AFTER_ROLLBACK')) return undefined;
      const run = (status: EventMeta['status']): unknown =>
        accepted && listener.call(payload, phase === 'BEFORE_COMMIT' ? event : { ...event, status });
      return { phase, listener: label, event, async, run };
    };
    if (this.search?.isUnderWay) this.search.keep({ publication, isAccepted: () => accepted, hookFor });
    for (const listener of this.listeners.get(event.name) ?? []) {
      const hook = hookFor(listener);
      if (hook) scope.addHook(hook);
    }

    const decide = (duplicate: boolean): boolean => {
      accepted = !duplicate;
      if (accepted) for (const observe of this.observers) observe(publication);
      return duplicate;
    };
    const recorded = this.recorder?.record(publication) ?? false;
    return typeof recorded === 'boolean' ? decide(recorded) : recorded.then(decide);
  }

  /** Outside a transaction an event gets one of its own, which costs nothing unless something writes. */
  private databaseForOwnTransaction(): DatabaseView {
    const { databases } = this.runtime;
    const all = [...databases.values()];
    const committing = all.find((database) => committingOn(database));
    return committing ?? this.recorder?.database ?? databases.get('default') ?? (all[0] as DatabaseView);
  }
}

/** It also serves for an event that is refused for having no name. */
function titleOf(event: EventRef | undefined): string {
  try {
    return `Publishing ${JSON.stringify(nameOf(event as EventRef))}`;
  } catch {
    return 'Publishing an event';
  }
}

function describe(name: string, options: PublishOptions): EventMeta {
  const { id = randomUUID(), key, headers = NO_HEADERS, at, delay } = options;
  const refuse = (problem: string): TypeError => new TypeError(`Cannot publish ${JSON.stringify(name)}: ${problem}.`);
  if (typeof id !== 'string' || id === '') throw refuse('id must be a string that is not empty');
  if (key !== undefined && typeof key !== 'string' && typeof key !== 'bigint' && !Number.isFinite(key)) {
    throw refuse('key must be a string or a number');
  }
  if (at !== undefined && (!isDate(at) || Number.isNaN(at.getTime()))) throw refuse('at must be a valid Date');
  if (at !== undefined && delay !== undefined) throw refuse('give at or delay, not both');
  if (headers === NO_HEADERS) return { id, name, key: key?.toString(), headers };
  if (typeof headers !== 'object' || !headers || Object.values(headers).some((value) => typeof value !== 'string')) {
    throw refuse('headers must be an object of strings');
  }
  return { id, name, key: key?.toString(), headers: { ...headers } };
}
