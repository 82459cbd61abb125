import { toMilliseconds, type Duration, type RetryPolicy } from '@oncommit/resilience';
import { checkKnown, RetrySchedule } from '@oncommit/resilience/internal';
import type { TableOptions } from '@oncommit/sql/internal/schema';

export interface RelayOptions {
  /** How many deliveries each listener runs at once on this instance, unless it states its own. Default 10. */
  concurrency?: number;
  /** How many of the pool's connections the listeners' transactions may hold together. Default: about two thirds. */
  connections?: number;
  /** How often to look for work that no notification announced, and to refresh the list of listeners. Default 1 s. */
  pollInterval?: Duration;
  /**
   * How long an instance may be silent before others take over its deliveries, and how long a connection may be before
   * it is dropped. Default 30 s.
   */
  lease?: Duration;
  /** How long shutdown waits for running listeners. Default 10 s. */
  shutdownGrace?: Duration;
}

/** Carries ambient state, such as the user or tenant, from the publisher to durable listeners. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation
export interface OutboxContext<Value = any> {
  /** Called at `publish`. The result is stored with the event. */
  capture(): Value;
  /** Must call `run` inside the restored state, and return its promise. Not called if nothing was captured. */
  restore(value: Value, run: () => Promise<void>): unknown;
}

export interface OutboxLimits {
  /** Default 1 MiB. */
  payloadBytes?: number;
  /** Default 100. */
  payloadDepth?: number;
  /** The characters of a name, key or id. Default 255, which is also the most. */
  nameLength?: number;
}

export interface OutboxOptions extends TableOptions {
  /** The adapter whose database has the tables. Default: the default one. */
  connection?: string;
  /** `'memory'` keeps deliveries in this process, whatever the adapter. They are lost when it ends. */
  store?: 'memory';
  /** `false` only checks the tables at start-up. Default `true`: creates and upgrades them. */
  migrate?: boolean;
  /** `false` on instances that only publish, or that deliver through `drain()`. */
  relay?: RelayOptions | boolean;
  /** For every listener. Default: 20 attempts, from 1 s up to 1 h apart, with jitter. */
  retry?: RetryPolicy;
  /** How long completed deliveries are kept. Default: they are deleted at once. */
  keepCompleted?: Duration;
  /** How long the id of an event is remembered. Default 7 days. */
  deduplicationWindow?: Duration;
  context?: OutboxContext;
  limits?: OutboxLimits;
}

/** The options, checked, with their defaults and in milliseconds. */
export interface Settings {
  readonly relay: boolean;
  readonly concurrency: number;
  readonly connections: number | undefined;
  readonly pollInterval: number;
  readonly lease: number;
  /** How long the outbox waits for the answer to one of its own statements. */
  readonly deadline: number;
  /** How long the relay waits before it tries again what the database or the pool refused. */
  readonly retryPause: number;
  readonly shutdownGrace: number;
  readonly retry: readonly (RetryPolicy | undefined)[];
  readonly keepCompleted: number;
  readonly deduplicationWindow: number;
  readonly context: OutboxContext | undefined;
  readonly limits: Required<OutboxLimits>;
}

/** What the indexes of every dialect can hold. */
export const LONGEST_NAME = 255;

const RETRY: RetryPolicy = { maxAttempts: 20, initialDelay: '1s', maxDelay: '1h', strategy: 'exponential-jitter' };
const OPTIONS =
  'connection store migrate tablePrefix schema relay retry keepCompleted deduplicationWindow context limits';

export function settingsOf(options: OutboxOptions): Settings {
  const { limits = {}, context, store } = options;
  const relay = typeof options.relay === 'object' ? options.relay : {};
  checkKnown('The outbox', options, OPTIONS);
  checkKnown('relay', relay, 'concurrency connections pollInterval lease shutdownGrace');
  checkKnown('limits', limits, 'payloadBytes payloadDepth nameLength');
  if (store !== undefined && store !== 'memory') throw new TypeError(`store must be 'memory', or left out.`);
  if (context && (typeof context.capture !== 'function' || typeof context.restore !== 'function')) {
    throw new TypeError('context needs the functions capture and restore.');
  }
  new RetrySchedule(RETRY, options.retry);
  const pollInterval = milliseconds('relay.pollInterval', relay.pollInterval ?? '1s', 1);
  const lease = milliseconds('relay.lease', relay.lease ?? '30s', 1);
  const deadline = Math.max(lease, 1000);
  return {
    relay: options.relay !== false,
    concurrency: whole('relay.concurrency', relay.concurrency ?? 10),
    connections: relay.connections === undefined ? undefined : whole('relay.connections', relay.connections),
    pollInterval,
    lease,
    deadline,
    retryPause: Math.min(pollInterval, Math.floor(deadline / 4), 1000),
    shutdownGrace: milliseconds('relay.shutdownGrace', relay.shutdownGrace ?? '10s'),
    retry: [RETRY, options.retry],
    keepCompleted: milliseconds('keepCompleted', options.keepCompleted ?? 0),
    deduplicationWindow: milliseconds('deduplicationWindow', options.deduplicationWindow ?? '7d', 1),
    context,
    limits: {
      payloadBytes: whole('limits.payloadBytes', limits.payloadBytes ?? 1024 * 1024),
      payloadDepth: whole('limits.payloadDepth', limits.payloadDepth ?? 100, 1, 1000),
      nameLength: whole('limits.nameLength', limits.nameLength ?? LONGEST_NAME, 1, LONGEST_NAME),
    },
  };
}

export function whole(option: string, value: number, least = 1, most = 2 ** 31 - 1): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new TypeError(`${option} must be a whole number from ${least} to ${most}. Got ${String(value)}.`);
}

/** A thousand years: any sum of these and the clock is still a date, and fits every driver's numbers. */
export const LONGEST_DURATION = 1000 * 365 * 86_400_000;

export function milliseconds(option: string, duration: Duration, least = 0): number {
  const value = Math.ceil(toMilliseconds(duration, option));
  if (value >= least && value <= LONGEST_DURATION) return value;
  throw new TypeError(`${option} must be from ${least} ms to 1,000 years. Got ${value} ms.`);
}
