import type { State } from '../state.js';
import type { WorkflowDefinition } from '../definition/define-workflow.js';
import type { StateOf } from '../definition/inference.js';
import { nodeIds, toGraph, type PictureOptions } from './graph.js';

/** The workflow in Graphviz's DOT language. */
export function toDot<Flow extends WorkflowDefinition>(
  definition: Flow,
  { current }: PictureOptions<StateOf<Flow>> = {},
): string {
  const graph = toGraph(definition);
  const id = nodeIds(graph);
  const lines = [
    'rankdir=LR',
    'node [shape=box, style=rounded]',
    'start [shape=point]',
    ...graph.states.map(({ name, final }) => `${id(name)} [label=${text(name)}${final ? ', peripheries=2' : ''}]`),
    ...(current === undefined ? [] : [`${id(current)} [style="rounded,filled", fillcolor="#ffd966"]`]),
    `start -> ${id(graph.initial)}`,
    ...graph.edges.map(
      ({ from, to, kind, label }) =>
        `${id(from)} -> ${id(to)} [label=${text(label)}${kind === 'error' ? ', style=dashed' : ''}]`,
    ),
  ];
  return `digraph ${text(graph.name)} {\n${lines.map((line) => `  ${line};\n`).join('')}}`;
}

/** Graphviz expands backslash sequences and HTML entities in a label. */
function text(name: State): string {
  const escaped = String(name).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
  return `"${escaped.replace(/\p{Cc}/gu, (control) => (control === '\n' ? '\\n' : '\uFFFD'))}"`;
}
