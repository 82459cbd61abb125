/**
 * Refuses a misspelt option, which would silently leave the default in place. The compiler misses one in what a factory
 * returns, and in an object that is passed on. `known` has the names, separated by spaces.
 */
export function checkKnown(owner: string, options: object | undefined, known: string): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || !options)
    throw new TypeError(`${owner} needs its options as { ${listed(known)} }.`);
  let names: string[] | undefined;
  const unknown = Object.keys(options).find((name) => !(names ??= known.split(' ')).includes(name));
  if (unknown === undefined) return;
  throw new TypeError(`${owner} has the unknown option '${unknown}'. Use one of: ${listed(known)}.`);
}

function listed(known: string): string {
  return known.replaceAll(' ', ', ');
}
