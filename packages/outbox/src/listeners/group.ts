// A group's name is stored with its deliveries, and a bucket's with its permits, so neither may change.
import { createHash } from 'node:crypto';
import { tenantIn } from '../codec/tenant-text.js';
import type { Grouping } from '../store/store.js';
import { keyAt } from './key-path.js';
import { PER_TENANT, type Rule } from './limit.js';

const PLAIN = /^[\w.:-]{0,40}$/;
const NONE = '?';
/** Ends the name of a group whose deliveries do not count against a rate. */
const UNRATED = '!';

/** What decides a delivery's group. */
interface Member {
  readonly name: string;
  readonly payload: unknown;
  readonly context: string | null;
}

/**
 * The group of a delivery: the values at its paths, in a short ASCII text. Throws if one of them is neither a string
 * nor a number, unless `what`, which starts the error's message, is left out. Such a value then counts as none.
 */
export function groupOf({ paths, rated }: Grouping, member: Member, what?: string): string {
  const parts = paths.map((path) => (path.startsWith(PER_TENANT) ? tenantPartOf : partOf)(member, path, what));
  if (rated && !rated.includes(member.name)) parts.push(UNRATED);
  return parts.join() || NONE;
}

function tenantPartOf(member: Member, path: string, what: string | undefined): string {
  const tenant = tenantIn(member.context);
  const part = tenant ? shortOf(tenant) : NONE;
  return path === PER_TENANT ? part : `#${digestOf(`${part},${partOf(member, path.slice(PER_TENANT.length), what)}`)}`;
}

function shortOf(value: string): string {
  return PLAIN.test(value) ? `=${value}` : `#${digestOf(value)}`;
}

function partOf({ payload }: Member, path: string, what: string | undefined): string {
  try {
    const value = keyAt(payload, path, what ?? '');
    return value === undefined ? NONE : shortOf(value);
  } catch (error) {
    if (what !== undefined) throw error;
    return NONE;
  }
}

/** What the group's deliveries count against under a rule. Undefined if the rule does not apply to them. */
export function bucketOf(rule: Rule, group: string): string | undefined {
  if (rule.per > 0 && group.endsWith(UNRATED)) return undefined;
  if (rule.path < 0) return rule.id;
  return rule.id + (group.includes(',') || rule.path > 0 ? (group.split(',')[rule.path] ?? NONE) : group);
}

/** Stands in for a text that is too long, or cannot be stored. */
export function digestOf(text: string): string {
  return createHash('sha256').update(text, 'utf16le').digest('base64url').slice(0, 27);
}
