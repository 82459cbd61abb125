import { UnstorableEventError } from '../errors.js';
import { LONGEST_NAME } from '../options.js';

/** PostgreSQL cannot store NUL, and half a surrogate pair has no UTF-8 form, so two of them would compare equal. */
const UNSTORABLE = /[\0\p{Surrogate}]/u;

export function isStorable(text: string): boolean {
  return !UNSTORABLE.test(text);
}

/** For text that is only read by people. */
export function toStorable(text: string): string {
  return text.replace(new RegExp(UNSTORABLE, 'gu'), '\uFFFD');
}

/** Refuses a name, key or id that could not be stored and compared exactly. `what` starts the error's message. */
export function checkName(what: string, text: string, maxLength = LONGEST_NAME): string {
  if (text.length > maxLength && (text.length > 2 * maxLength || [...text].length > maxLength)) {
    throw new UnstorableEventError(
      `${what} is over the limit of ${maxLength} characters. Shorten it, or use its hash.`,
    );
  }
  if (isStorable(text)) return text;
  throw new UnstorableEventError(`${what} holds a NUL or half a surrogate pair. Encode it first, as base64 for one.`);
}
