import { UnstorableEventError } from '../errors.js';

type Key = string | number | bigint;
type Opaque = Date | Uint8Array | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | readonly unknown[];

/** The paths to a payload's strings and numbers, such as `'order.id'`. Any string if the payload has no type. */
export type KeyPath<Payload> = unknown extends Payload ? string : Paths<Payload, []>;

/** `keyof` comes first, so that a list of events offers only the paths that all of them have. */
type Paths<Value, Depth extends unknown[]> = Depth['length'] extends 5
  ? never
  : { [Field in keyof Value & string]: PathsVia<Field, NonNullable<Value[Field]>, Depth> }[keyof Value & string];

type PathsVia<Field extends string, Value, Depth extends unknown[]> = unknown extends Value
  ? Field | `${Field}.${string}`
  : [Value] extends [Key]
    ? Field
    : [Value] extends [Opaque | boolean | ((...args: never[]) => unknown)]
      ? never
      : `${Field}.${Paths<Value, [...Depth, unknown]>}`;

export function isPath(path: unknown): path is string {
  return typeof path === 'string' && !path.split('.').includes('');
}

/** The key at `path`, as text. Undefined if the payload has nothing there. `what` starts the error's message. */
export function keyAt(payload: unknown, path: string, what: string): string | undefined {
  let value = payload;
  for (const field of path.split('.')) value = (value as Record<string, unknown> | null | undefined)?.[field];
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'string' || typeof value === 'bigint' || Number.isFinite(value)) return String(value);
  throw new UnstorableEventError(`${what} must be a string or a number, but '${path}' of the payload is neither.`);
}
