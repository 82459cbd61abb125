const LONGEST = 128;

/** A character that Unicode keeps out of all text. It sets a tenant's name apart in what is stored. */
export const TENANT_MARK = '\uFDD0';

const UNFIT = /[\p{Control}\p{Surrogate}\uFDD0]/u;

/** `source` says who gave the name, to start the error's message. */
export function checkTenant(name: unknown, source: string): string {
  const problem = problemOf(name);
  if (problem === undefined) return name as string;
  throw new TypeError(
    `${source} ${problem}. A tenant's name is a string of 1 to ${LONGEST} characters, with no control character.`,
  );
}

function problemOf(name: unknown): string | undefined {
  if (typeof name !== 'string') return `is ${name === null || name === undefined ? name : `of type ${typeof name}`}`;
  if (name === '') return 'is empty';
  if (name.length > LONGEST) return 'is too long';
  return UNFIT.test(name) ? 'has a character that is not text' : undefined;
}

/** For the end of a log line. Empty with no tenant. */
export function tenantNote(tenant: string | undefined): string {
  return tenant === undefined ? '' : ` for the tenant ${JSON.stringify(tenant)}`;
}
