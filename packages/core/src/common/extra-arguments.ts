/**
 * Other libraries take options in other places, and plain JavaScript or an `any` gets them past the compiler. Dropping
 * them would run the work under settings that its author did not ask for. `takes` completes "takes ...".
 *
 * Only an object or a string counts: `forEach` and `map` pass an index and their array to any function.
 */
export function refuseExtra(owner: string, extra: readonly unknown[], takes: string): void {
  if (extra.length === 0 || !extra.some(looksLikeOptions)) return;
  throw new TypeError(`${owner} takes ${takes}, and would ignore the further argument that it was given.`);
}

function looksLikeOptions(value: unknown): boolean {
  return typeof value === 'string' || (typeof value === 'object' && value !== null && !Array.isArray(value));
}
