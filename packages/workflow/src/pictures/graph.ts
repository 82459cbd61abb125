import { Chart, labelOf, type Transition } from '../definition/chart.js';
import type { State } from '../state.js';
import { assertWorkflow, type WorkflowDefinition } from '../definition/define-workflow.js';
import { quote, UnknownStateError } from '../errors.js';

export interface GraphState {
  readonly name: State;
  readonly final: boolean;
  /** The names of the events that it defers. */
  readonly defer: readonly string[];
}

export interface GraphEdge {
  readonly from: State;
  readonly to: State;
  /** An `'error'` edge leads to an `onError` state. */
  readonly kind: 'event' | 'timer' | 'auto' | 'advance' | 'error';
  /** As pictures show it, such as `submit [hasItems]` or `after 30m`. */
  readonly label: string;
  readonly event?: string;
  /** In milliseconds. */
  readonly after?: number;
  readonly guards: readonly string[];
}

/** A definition as plain data. */
export interface WorkflowGraph {
  readonly name: string;
  readonly initial: State;
  readonly states: readonly GraphState[];
  readonly edges: readonly GraphEdge[];
  /** The names of the events that it takes or defers. */
  readonly events: readonly string[];
}

export interface PictureOptions<Name extends State = State> {
  /** The state to mark. */
  readonly current?: Name;
}

/** The states and transitions of a workflow, for drawing it yourself. */
export function toGraph(definition: WorkflowDefinition): WorkflowGraph {
  assertWorkflow(definition, 'A picture');
  const chart = new Chart(definition);
  const failures = new Map<string, GraphEdge>();
  for (const { from, onError: to } of chart.transitions) {
    if (to !== undefined)
      failures.set(JSON.stringify([from, to]), { from, to, kind: 'error', label: 'on error', guards: [] });
  }
  return {
    name: chart.name,
    initial: chart.config.initial,
    states: chart.states.map(({ name, final, defer }) => ({ name, final, defer })),
    edges: [...chart.transitions.map(toEdge), ...failures.values()],
    events: [...chart.events.keys()],
  };
}

function toEdge({ from, to = from, kind, event, after, at, guards: refs }: Transition): GraphEdge {
  const guards = refs.map(labelOf);
  const signal = event ?? (at ? 'at a date' : after === undefined ? kind : `after ${spell(after)}`);
  const label = guards.length > 0 ? `${signal} [${guards.join(', ')}]` : signal;
  return {
    from,
    to,
    kind,
    label,
    guards,
    ...(event !== undefined && { event }),
    ...(after !== undefined && { after }),
  };
}

const UNITS = Object.entries({ d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000 });

function spell(milliseconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => milliseconds > 0 && milliseconds % length === 0) ?? ['ms', 1];
  return `${milliseconds / size}${unit}`;
}

/** Gives each state an id that is safe in any notation, so that its name is only ever a label. */
export function nodeIds({ name, states }: WorkflowGraph): (state: State) => string {
  return (state) => {
    const index = states.findIndex((known) => String(known.name) === String(state));
    if (index < 0) throw new UnknownStateError(`The workflow ${quote(name)} has no state ${quote(state)} to draw.`);
    return `s${index}`;
  };
}
