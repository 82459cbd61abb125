import type { State } from '../state.js';
import type { WorkflowDefinition } from '../definition/define-workflow.js';
import type { StateOf } from '../definition/inference.js';
import { nodeIds, toGraph, type PictureOptions } from './graph.js';

/** The workflow as a Mermaid state diagram. */
export function toMermaid<Flow extends WorkflowDefinition>(
  definition: Flow,
  { current }: PictureOptions<StateOf<Flow>> = {},
): string {
  const graph = toGraph(definition);
  const id = nodeIds(graph);
  const lines = [
    ...graph.states.map(({ name }) => `state "${text(name)}" as ${id(name)}`),
    `[*] --> ${id(graph.initial)}`,
    ...graph.edges.map(({ from, to, label }) => `${id(from)} --> ${id(to)}: ${text(label)}`),
    ...graph.states.filter(({ final }) => final).map(({ name }) => `${id(name)} --> [*]`),
    ...(current === undefined
      ? []
      : ['classDef current fill:#ffd966,color:#000,stroke-width:2px', `class ${id(current)} current`]),
  ];
  return ['stateDiagram-v2', ...lines].join('\n  ');
}

/**
 * Mermaid reads labels as Markdown and HTML, and finds some of its keywords anywhere in a line. All but letters, digits
 * and harmless punctuation is therefore written as an entity code.
 */
const MEANINGFUL = /[^\p{L}\p{N} .,[\]-]|(?<=direction) |\[(?=\[)|^[ [-]|(?<=^\d+)\.|(?<=-)-/giu;

function text(name: State): string {
  return String(name).replace(MEANINGFUL, (character) => `#${character.codePointAt(0)};`) || '#32;';
}
