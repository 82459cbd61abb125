import type { Position } from './errors.js';

/** What a step answers for a record that it filters out. */
export const DROPPED = Symbol.for('oncommit.pipeline.dropped');
type Outcome<Out> = Out | typeof DROPPED;

/** What a step does to one record. */
export type Transform<In = unknown, Out = unknown> = (
  record: In,
  position: Position,
) => Outcome<Out> | PromiseLike<Outcome<Out>>;

/** Turns one record into another, or drops it. Only `map`, `mapFields`, `filter` and `compose` make one. */
export class Step<In, Out> {
  /** Only carries the types. */
  declare protected readonly types: (record: In) => Out;
  /** @internal */
  readonly transform: Transform;

  /** @internal */
  constructor(transform: Transform<In, Out>) {
    this.transform = transform as Transform;
  }
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Replaces each record with what `fn` makes of it. */
export function map<In, Out>(fn: (record: In, position: Position) => Out | PromiseLike<Out>): Step<In, Out> {
  return new Step(assertFunction(fn, 'map'));
}

/** Keeps the records that `test` accepts. */
export function filter<In, Out extends In>(test: (record: In, position: Position) => record is Out): Step<In, Out>;
export function filter<In>(test: (record: In, position: Position) => unknown): Step<In, In>;
export function filter<In>(test: (record: In, position: Position) => unknown): Step<In, In> {
  assertFunction(test, 'filter');
  return new Step<In, In>((record, position) => {
    const verdict = test(record, position);
    if (isThenable(verdict)) return verdict.then((keep) => (keep ? record : DROPPED));
    return verdict ? record : DROPPED;
  });
}

/** For each field of the new record: the name of a field of the old one, or a function of it. */
export type FieldMapping<In> = Record<string, keyof In | ((record: In) => unknown)>;

type Mapped<In, Mapping> = {
  [Field in keyof Mapping]: Mapping[Field] extends keyof In
    ? In[Mapping[Field]]
    : Mapping[Field] extends (record: never) => infer Value
      ? Awaited<Value>
      : never;
};

/** Makes a record with just the fields of `mapping`, as in `mapFields({ id: 'order_id', total: (row) => row.a + row.b })`. */
export function mapFields<In, Mapping extends FieldMapping<In>>(mapping: Mapping): Step<In, Mapped<In, Mapping>> {
  const fields = Object.entries(mapping);
  const assemble = (values: unknown[]): Mapped<In, Mapping> =>
    Object.fromEntries(fields.map(([field], index) => [field, values[index]])) as Mapped<In, Mapping>;
  return new Step<In, Mapped<In, Mapping>>((record) => {
    const values: unknown[] = [];
    const fill = (): Mapped<In, Mapping> | PromiseLike<Mapped<In, Mapping>> => {
      for (const [, from] of fields.slice(values.length)) {
        const value = typeof from === 'function' ? from(record) : record[from];
        if (isThenable(value))
          return value.then((awaited) => {
            values.push(awaited);
            return fill();
          });
        values.push(value);
      }
      return assemble(values);
    };
    return fill();
  });
}

/** One step that runs the given ones in order. For more than five, nest the calls. */
export function compose<A, B>(a: Step<A, B>): Step<A, B>;
export function compose<A, B, C>(a: Step<A, B>, b: Step<B, C>): Step<A, C>;
export function compose<A, B, C, D>(a: Step<A, B>, b: Step<B, C>, c: Step<C, D>): Step<A, D>;
export function compose<A, B, C, D, E>(a: Step<A, B>, b: Step<B, C>, c: Step<C, D>, d: Step<D, E>): Step<A, E>;
export function compose<A, B, C, D, E, F>(
  a: Step<A, B>,
  b: Step<B, C>,
  c: Step<C, D>,
  d: Step<D, E>,
  e: Step<E, F>,
): Step<A, F>;
export function compose(...steps: Step<unknown, unknown>[]): Step<unknown, unknown> {
  return new Step(steps.map(transformOf).reduce(andThen));
}

/** A bare function is refused, since it could be meant as a map or as a filter. */
export function transformOf<In, Out>(step: Step<In, Out>): Transform {
  if (typeof step?.transform === 'function') return step.transform;
  throw new TypeError(`A step must come from map, mapFields, filter or compose, as in map(fn). Got ${typeof step}.`);
}

/** Stays synchronous while its steps are: a promise for each record would cost more than most steps do. */
export function andThen(first: Transform, second: Transform): Transform {
  const go = (value: unknown, position: Position): unknown => (value === DROPPED ? value : second(value, position));
  return (record, position) => {
    const value = first(record, position);
    return isThenable(value) ? value.then((awaited) => go(awaited, position)) : go(value, position);
  };
}

export function assertFunction<T>(value: T, user: string): T {
  if (typeof value === 'function') return value;
  throw new TypeError(`${user} needs a function. Got ${typeof value}.`);
}
