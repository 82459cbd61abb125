import { overrideMethod } from '@oncommit/sql';
import { undoAll } from '@oncommit/sql/kit';
import { majorOf, type DrizzleDatabase } from '../orm/drizzle-internals.js';

/** Runs synchronous work once it may use the connection. */
export type Schedule = (work: () => unknown) => Promise<unknown>;

type Methods = Record<string, (...args: unknown[]) => object>;

/** The methods that lead from a database to a builder which can be awaited. */
const STEPS = [
  'with',
  'select',
  'selectDistinct',
  'insert',
  'update',
  'delete',
  'from',
  'values',
  'set',
  'findMany',
  'findFirst',
];

/**
 * Makes the builders of `db` wait for their turn when they are awaited. Below the builder, that cannot be told from a
 * call of `run()`, which cannot wait.
 */
export function scheduleAwaitedBuilders(db: DrizzleDatabase, schedule: Schedule): () => void {
  // The builders of Drizzle 1 are awaited through a prepared statement's `execute`, which waits already.
  if (majorOf(db) === 1) return () => undefined;
  const follow = (from: object, steps: string[]): (() => void)[] =>
    steps
      .filter((step) => step in from)
      .map((step) =>
        overrideMethod(
          from as Methods,
          step,
          (original) =>
            (...args) =>
              reach(original(...args)),
        ),
      );
  const reach = (builder: object): object => {
    if ('execute' in builder) scheduleExecute(builder, schedule);
    else follow(builder, STEPS);
    return builder;
  };
  // On the database itself, `values` runs raw SQL.
  const firstSteps = STEPS.filter((step) => step !== 'values');
  return undoAll(...[db, ...Object.values(db.query)].flatMap((start) => follow(start, firstSteps)));
}

/** `execute` is what `await` calls. Drizzle's runs the statement before it returns its promise. */
export function scheduleExecute(awaitable: object, schedule: Schedule): void {
  overrideMethod(awaitable as Methods, 'execute', (original) => () => schedule(original));
}
