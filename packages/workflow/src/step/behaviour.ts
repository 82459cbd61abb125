import { labelOf, type Chart, type StateNode, type Transition } from '../definition/chart.js';
import { listOf, type HookRef } from '../definition/config.js';
import type { State } from '../state.js';
import type { Step, Subscribable } from '../definition/step.js';
import { refuse } from '../definition/validate.js';
import { quote } from '../errors.js';

/** A guard, action or hook, ready to be called. */
export interface Handler {
  readonly label: string;
  readonly mayFail: boolean;
  call(step: Step): unknown;
}

export type Point = 'guard' | 'leave' | 'transition' | 'before-enter' | 'after-enter';

/** A handler that another provider adds. An empty list matches all. */
export interface Extension extends Handler {
  readonly point: Point;
  readonly order: number;
  readonly on: readonly string[];
  readonly from: readonly State[];
  readonly to: readonly State[];
}

/** The object that has the named handlers. */
export interface HandlerSource {
  /** It or its prototype, for the check at start-up. */
  readonly model: object;
  resolve(step: Step): object | Promise<object>;
}

/** A chart joined with the code that it names. */
export class Behaviour {
  private readonly extensions: readonly Extension[];

  constructor(
    readonly chart: Chart,
    private readonly source: HandlerSource,
    extensions: readonly Extension[] = [],
  ) {
    this.extensions = extensions.toSorted((a, b) => a.order - b.order);
    refuse(chart.name, this.problems());
  }

  guards(transition: Transition, step: Step): Handler[] {
    return this.around([...listOf(this.chart.config.guard), ...transition.guards], 'guard', step);
  }

  leaving(state: StateNode, step: Step): Handler[] {
    return this.around(state.exit, 'leave', step);
  }

  entered(state: StateNode, step: Step): Handler[] {
    return this.around(state.enter, 'after-enter', step);
  }

  added(point: Point, { event, from, to }: Step): Handler[] {
    const matches = (list: readonly State[], value: State | undefined): boolean =>
      list.length === 0 || list.some((item) => value !== undefined && String(item) === String(value));
    return this.extensions.filter(
      (added) =>
        added.point === point && matches(added.on, event) && matches(added.from, from) && matches(added.to, to),
    );
  }

  handlers(refs: readonly HookRef[]): Handler[] {
    return refs.map((ref) => {
      const { run, mayFail = false } = typeof ref === 'object' ? ref : { run: ref };
      const call = async (step: Step): Promise<unknown> => {
        const owner = await this.source.resolve(step);
        return Reflect.apply(typeof run === 'string' ? Reflect.get(owner, run) : run, owner, [step]);
      };
      return { label: labelOf(run), mayFail, call };
    });
  }

  /** The definition's own handlers count as order 0, ahead of added ones with that order. */
  private around(own: readonly HookRef[], point: Point, step: Step): Handler[] {
    const added = this.added(point, step) as Extension[];
    return [
      ...added.filter(({ order }) => order < 0),
      ...this.handlers(own),
      ...added.filter(({ order }) => order >= 0),
    ];
  }

  private *problems(): Iterable<string> {
    const { chart } = this;
    const refs = [
      ...listOf(chart.config.guard),
      ...listOf(chart.config.onRejected),
      ...chart.transitions.flatMap(({ guards, actions }) => [...guards, ...actions]),
      ...chart.states.flatMap(({ enter, exit }) => [...enter, ...exit]),
    ];
    for (const name of refs.map((ref) => (typeof ref === 'object' ? ref.run : ref))) {
      if (typeof name !== 'string' || typeof Reflect.get(this.source.model, name) === 'function') continue;
      yield `The handler ${quote(name)} is missing. Add a method of that name.`;
    }
    for (const { label, on, from, to } of this.extensions) {
      const unknown = [
        ...on.filter((name) => !chart.events.has(name)),
        ...[...from, ...to].filter((s) => !chart.find(s)),
      ];
      for (const name of unknown) yield `${label} names ${quote(name)}, which the definition does not have.`;
    }
  }
}

/** The handler's result: what its promise resolves to, or the last value of its Observable. */
export async function invoke(handler: Handler, step: Step): Promise<unknown> {
  const result = await handler.call(step);
  const { subscribe, pipe } = (result ?? {}) as { subscribe?: unknown; pipe?: unknown };
  if (typeof subscribe !== 'function' || typeof pipe !== 'function') return result;
  return new Promise((resolve, reject) => {
    let last: unknown;
    (result as Subscribable<unknown>).subscribe({
      next: (value) => void (last = value),
      error: reject,
      complete: () => resolve(last),
    });
  });
}
