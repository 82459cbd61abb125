import type { EventDefinition, TransactionOptions, Unadopted } from '@oncommit/core';
import { Plan, restorePayload } from '@oncommit/core/internal';
import { type Duration, type RetryPolicy } from '@oncommit/resilience';
import { RetrySchedule } from '@oncommit/resilience/internal';
import { checkName } from '../codec/names.js';
import { decodePayload, formOf, SCHEDULE_HEADER, versionOf, type StoredEvent } from '../codec/stored-event.js';
import type { Delivery } from '../delivery.js';
import { milliseconds, whole, type Settings } from '../options.js';
import type { Feature } from '../schema/adoption.js';
import type { Subscriptions, Traits } from '../store/store.js';
import { deadLetterName, isDeadLetter } from './dead-letter.js';
import { debounceOf, type Debounce, type DebounceTimes } from './debounce.js';
import { isPath, type KeyPath } from './key-path.js';
import { limitsOf, type Limit, type Limits } from './limit.js';
import type { Trigger } from './trigger.js';

/** `'hold'` makes the later deliveries of a dead delivery's key wait for it. `'skip'` lets them pass. */
export type OnDead = 'hold' | 'skip';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an event given by name has no type to check against
export interface DurableEventListenerOptions<Payload = any> {
  /** Stored with each delivery, so it must stay the same when the class or method is renamed. */
  id: string;
  /** The path to the payload's key. Deliveries with one key run one at a time, in commit order. */
  key?: KeyPath<Payload>;
  /** Overrides the module's policy, field by field. */
  retry?: RetryPolicy;
  /** How many deliveries run at once on each instance. Default: `relay.concurrency`. */
  concurrency?: number;
  /** Fails an attempt that takes longer: its signal aborts and its transaction rolls back. Default: none. */
  timeout?: Duration;
  /** Lets up to this many deliveries share one commit, each in its own savepoint. Default 1. */
  groupCommit?: number;
  /** Default `'hold'`. */
  onDead?: OnDead;
  /** Bounds its attempts across all instances, and lets groups take turns. Every limit of a list applies. */
  limit?: Limit<Payload> | readonly Limit<Payload>[];
  /** Merges the waiting deliveries of one key and event name, and runs only the last. A duration is its `wait`. */
  debounce?: Debounce | Duration;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as above
export interface ListenOptions<Payload = any> extends DurableEventListenerOptions<Payload> {
  /** What `@Transactional(options)` says on a method. `false` is `@NoTransactional()`. */
  transaction?: TransactionOptions | false;
}

/** A listener, as oncommit's own packages give it. */
export interface ListenerDefinition extends Omit<ListenOptions, 'key' | 'onDead'> {
  /** Names it in errors and logs. */
  readonly label: string;
  readonly events: Subscriptions;
  /** Payloads of these events reach `handle` upcast and checked. Those of any other arrive as they were stored. */
  readonly definitions?: readonly EventDefinition[];
  /** Lets the console mask an event that a trigger has renamed as it would the original. */
  readonly triggers?: readonly Pick<Trigger, 'event' | 'send'>[];
  handle(payload: unknown, delivery: Delivery): unknown;
  readonly onDead?: OnDead | ((delivery: Delivery) => OnDead);
  /** The only event names that count against a rate of `limit`. Others do not wait behind them either. */
  readonly rateAppliesTo?: readonly string[];
  /** For a delivery from before `tenancy`: the tenant of what it belongs to. With no promise, it is asked about itself. */
  ownerOf?(delivery: Pick<Unadopted, 'name' | 'key' | 'payload'>): Promise<string | null | undefined> | undefined;
  /** Overrides `retry` for one delivery. Asked after each failure. */
  retryFor?(payload: unknown, delivery: Delivery): RetryPolicy | undefined;
  /** Runs after the last attempt, in a new transaction. `true` commits that and completes the delivery. */
  onExhausted?(error: unknown, payload: unknown, delivery: Delivery): boolean | Promise<boolean>;
}

/** A definition, checked and with its defaults. */
export class Listener {
  readonly id: string;
  readonly label: string;
  readonly concurrency: number;
  readonly groupCommit: number;
  readonly timeout: number | undefined;
  readonly schedule: RetrySchedule;
  readonly limits: Limits | undefined;
  readonly debounce: DebounceTimes | undefined;
  private readonly definitions: ReadonlyMap<string, EventDefinition>;
  private readonly policies: readonly (RetryPolicy | undefined)[];

  constructor(
    readonly definition: ListenerDefinition,
    settings: Settings,
  ) {
    const { id, label, events, timeout, onDead = 'hold' } = definition;
    this.id = checkName(`The id of ${label}`, checkId(id, label), settings.limits.nameLength);
    this.label = label;
    this.concurrency = whole(`The concurrency of ${label}`, definition.concurrency ?? settings.concurrency);
    this.groupCommit = whole(`The groupCommit of ${label}`, definition.groupCommit ?? 1, 1, 1000);
    this.timeout = timeout === undefined ? undefined : milliseconds(`The timeout of ${label}`, timeout, 1);
    this.definitions = new Map(definition.definitions?.map((event) => [event.name, event]));
    this.policies = [...settings.retry, definition.retry];
    this.schedule = new RetrySchedule(...this.policies);
    this.limits = limitsOf(definition.limit, label, definition.rateAppliesTo);
    this.debounce = debounceOf(definition.debounce, events, label);

    if (definition.transaction) new Plan(label, definition.transaction);
    if (onDead !== 'hold' && onDead !== 'skip' && typeof onDead !== 'function') {
      throw new TypeError(`The onDead of ${label} must be 'hold' or 'skip'. Got ${String(onDead)}.`);
    }
    if (Object.hasOwn(events, deadLetterName(id))) {
      throw new TypeError(
        `${label} listens to its own dead letters, so each death would make another. Give them their own listener.`,
      );
    }
    for (const [name, path] of Object.entries(events)) {
      checkName(`An event name of ${label}`, name, isDeadLetter(name) ? undefined : settings.limits.nameLength);
      if (path === null || isPath(path)) continue;
      throw new TypeError(
        `The key of ${label} must be a path into the payload, such as 'order.id', so that instances without its ` +
          'code can work it out. For a computed key, pass `key` to publish().',
      );
    }
  }

  /** What it uses that an older release would ignore, each with the words that start a sentence about it. */
  get features(): [Feature, string][] {
    const { label } = this;
    const features: [Feature, string][] = [];
    if ([...this.definitions.values()].some(({ version = 1 }) => version > 1)) {
      features.push(['eventVersions', `An event's version in ${label}`]);
    }
    if (this.limits) features.push(['limits', `The limit of ${label}`]);
    if (this.debounce) features.push(['debounce', `The debounce of ${label}`]);
    if (Object.keys(this.definition.events).some(isDeadLetter)) {
      features.push(['deadLetters', `The dead-letter event of ${label}`]);
    }
    return features;
  }

  /** What instances without its code must know. Undefined if there is nothing. */
  get traits(): Traits | undefined {
    const { limits, debounce } = this;
    if (!limits && !debounce) return undefined;
    const wait = debounce && (debounce.maxWait < Infinity ? debounce.maxWait : debounce.wait);
    return { grouping: limits?.grouping, limited: limits && limits.rules.length > 0, rules: limits?.rules, wait };
  }

  /**
   * A fresh copy of the payload as this listener's code expects it, or a promise of one if the schema is asynchronous.
   * Throws `InvalidPayloadError` if it does not fit, and `NewerVersionError` if it is for newer code.
   */
  read(row: StoredEvent): unknown {
    const payload = decodePayload(row.payload);
    const event = this.definitions.get(row.name);
    return event ? restorePayload(event, { payload, ...formOf(row) }) : payload;
  }

  /** The version of what `read` gives. */
  versionOf(row: StoredEvent): number {
    const event = this.definitions.get(row.name);
    return event ? (event.version ?? 1) : versionOf(row);
  }

  /** The schedule of one delivery. The `maxAttempts` that it was published with comes last. */
  scheduleWith(policy: RetryPolicy | undefined, maxAttempts: number | null): RetrySchedule {
    if (!policy && maxAttempts === null) return this.schedule;
    return new RetrySchedule(...this.policies, policy, { maxAttempts: maxAttempts ?? undefined });
  }

  holdsKey(delivery: Delivery): boolean {
    // A dead tick must not stop the later ones of its schedule.
    if (delivery.headers[SCHEDULE_HEADER] !== undefined) return false;
    const { onDead } = this.definition;
    return (typeof onDead === 'function' ? onDead(delivery) : onDead) !== 'skip';
  }
}

export function checkId(id: unknown, label: string): string {
  if (typeof id === 'string' && id !== '') return id;
  throw new TypeError(`${label} needs an id, such as { id: 'billing.invoice' }. It is stored with each delivery.`);
}
