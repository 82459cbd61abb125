import { randomBytes } from 'node:crypto';
import { uuidOf } from '@oncommit/outbox/internal';

// The first character of an entry's key keeps steps, their undos and `changed` apart.
export const stepKey = (name: string): string => `s${name}`;
export const undoKey = (name: string): string => `u${name}`;
export const changedKey = (name: string): string => `c${name}`;
export const PROGRESS_KEY = 'p';
export const nameIn = (key: string): string => key.slice(1);

/** Outside systems remember these keys, so what goes into them must never change. */
export function idempotencyKeyOf(uid: string, key: string): string {
  return uuidOf(uid, key);
}

export function childIdOf(uid: string, key: string, position: number): string {
  return uuidOf(uid, key, position);
}

/** The name of the signal that ends a wait at its deadline. */
export function deadlineOf(uid: string, key: string): string {
  return `oncommit.deadline.${uuidOf(uid, key, 'deadline')}`;
}

let lastTime = 0;
let count = 0;

/** The time and a counter come first, so that new runs sort last and their rows sit together. 80 bits are random. */
export function newUid(): string {
  const time = Date.now();
  if (time > lastTime) [lastTime, count] = [time, 0];
  const order = lastTime.toString(16).padStart(12, '0') + (count++ & 0xffff).toString(16).padStart(4, '0');
  return order + randomBytes(10).toString('hex');
}
