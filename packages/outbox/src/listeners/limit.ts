import { TENANT_MARK } from '@oncommit/core/internal';
import type { Duration } from '@oncommit/resilience';
import { checkKnown } from '@oncommit/resilience/internal';
import { hashOf } from '@oncommit/sql/internal/schema';
import { milliseconds, whole } from '../options.js';
import type { Rule } from '../store/limits.js';
import type { Grouping } from '../store/store.js';
import { isPath, type KeyPath } from './key-path.js';

/** A bound on one listener's attempts that holds across all instances. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an event given by name has no type to check against
export interface Limit<Payload = any> {
  /** At most `max` attempts start in any span of `per`. */
  rate?: { max: number; per: Duration };
  /** At most this many attempts run at once. */
  concurrency?: number;
  /** A path into the payload. Each of its values gets the limit to itself, and they take turns. */
  by?: KeyPath<Payload>;
  /** Each tenant gets the limit to itself, and they take turns. With `by`, each value of each tenant does. */
  perTenant?: boolean;
}

export type { Rule };

/** A listener's `limit`, checked. */
export interface Limits {
  readonly rules: readonly Rule[];
  /** Undefined if all deliveries wait in one queue. */
  readonly grouping: Grouping | undefined;
}

/** Starts the path of a limit that is `perTenant`. Its `by`, if any, follows. */
export const PER_TENANT = TENANT_MARK;

const MOST_PATHS = 8;

/** Undefined if there is nothing to limit. */
export function limitsOf(
  option: Limit | readonly Limit[] | undefined,
  label: string,
  rateAppliesTo?: readonly string[],
): Limits | undefined {
  const limits = (option === undefined ? [] : [option].flat()).map((limit) => withTenantPath(check(limit, label)));
  if (limits.length === 0) return undefined;
  const paths = [...new Set(limits.flatMap(({ by }) => by ?? []))].sort();
  if (paths.length > MOST_PATHS) throw new TypeError(`The limit of ${label} may go by at most ${MOST_PATHS} paths.`);

  const rules = new Map<string, Rule>();
  const add = (max: number, per: number, by = ''): void => {
    const id = `${per}:${by && hashOf(by)}`;
    rules.set(id, { id, max: Math.min(max, rules.get(id)?.max ?? max), per, path: paths.indexOf(by) });
  };
  for (const { rate, concurrency, by } of limits) {
    if (concurrency !== undefined) add(whole(`The limit.concurrency of ${label}`, concurrency), 0, by);
    if (rate === undefined) continue;
    const per = milliseconds(`The limit.rate.per of ${label}`, rate.per, 1);
    add(whole(`The limit.rate.max of ${label}`, rate.max), per, by);
  }
  const rated = limits.some(({ rate }) => rate) ? rateAppliesTo : undefined;
  return { rules: [...rules.values()], grouping: paths.length > 0 || rated ? { paths, rated } : undefined };
}

/** The `per` of a bucket's rule, whose id starts the bucket's name. */
export function spanOf(bucket: string): number {
  return parseInt(bucket, 10);
}

function withTenantPath(limit: Limit): Limit {
  return limit.perTenant ? { ...limit, by: PER_TENANT + (limit.by ?? '') } : limit;
}

function check(limit: Limit, label: string): Limit {
  const what = `The limit of ${label}`;
  const example = "such as { rate: { max: 10, per: '1s' }, concurrency: 5, by: 'accountId' }";
  if (typeof limit !== 'object' || limit === null) throw new TypeError(`${what} must be an object, ${example}.`);
  checkKnown(what, limit, 'rate concurrency by perTenant');
  const { rate, concurrency, by, perTenant = false } = limit;
  if (typeof perTenant !== 'boolean') throw new TypeError(`The limit.perTenant of ${label} must be true or false.`);
  if (rate === undefined && concurrency === undefined && by === undefined && !perTenant) {
    throw new TypeError(`${what} needs a rate, a concurrency or a by, ${example}.`);
  }
  if (rate !== undefined && (typeof rate !== 'object' || rate === null)) {
    throw new TypeError(`The limit.rate of ${label} must be an object, such as { max: 10, per: '1s' }.`);
  }
  checkKnown(`The limit.rate of ${label}`, rate, 'max per');
  if (by !== undefined && !isPath(by)) {
    throw new TypeError(`The limit.by of ${label} must be a path into the payload, such as 'account.id'.`);
  }
  return limit;
}
