// A group's name is stored with its deliveries, and a bucket's with its permits, so neither may change.
import { createHash } from 'node:crypto';
import type { Grouping } from '../store/store.js';
import { keyAt } from './key-path.js';
import type { Rule } from './limit.js';

const PLAIN = /^[\w.:-]{0,40}$/;
const NONE = '?';
/** Ends the name of a group whose deliveries do not count against a rate. */
const UNRATED = '!';

/**
 * The group of a delivery: the values at its paths, in a short ASCII text. Throws if one of them is neither a string
 * nor a number, unless `what`, which starts the error's message, is left out. Such a value then counts as none.
 */
export function groupOf({ paths, rated }: Grouping, name: string, payload: unknown, what?: string): string {
  const parts = paths.map((path) => partOf(payload, path, what));
  if (rated && !rated.includes(name)) parts.push(UNRATED);
  return parts.join() || NONE;
}

function partOf(payload: unknown, path: string, what: string | undefined): string {
  try {
    const value = keyAt(payload, path, what ?? '');
    if (value === undefined) return NONE;
    return PLAIN.test(value) ? `=${value}` : `#${digestOf(value)}`;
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
