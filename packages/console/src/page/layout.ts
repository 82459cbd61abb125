import { graphlib, layout } from '@dagrejs/dagre';
import type { WorkflowGraph } from '@oncommit/workflow';

/** The page draws names in a monospaced font, so their size is known here. In pixels. */
const STATE = { character: 7.9, padding: 36, height: 36 };
const LABEL = { character: 6.7, padding: 10, line: 16 };
/** Beyond this, a drawing from left to right would have to shrink too far. */
const WIDEST = 1300;

/** Placed by its centre. */
interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A workflow with a place for every state, arrow and label. */
export function layOut(graph: WorkflowGraph): object {
  const across = arrange(graph, 'LR');
  return across.width <= WIDEST ? across : arrange(graph, 'TB');
}

function arrange({ name, initial, states, edges, events }: WorkflowGraph, rankdir: 'LR' | 'TB'): { width: number } {
  const frame = { rankdir, nodesep: 28, edgesep: 18, ranksep: 64, marginx: 32, marginy: 24, width: 0, height: 0 };
  const drawing = new graphlib.Graph({ multigraph: true }).setGraph(frame);
  // Names are the user's, and the layout keeps its nodes in a plain object.
  const idOf = (state: unknown): string => `s${states.findIndex((known) => String(known.name) === String(state))}`;

  const boxes = states.map((state) => {
    const text = String(state.name);
    const width = text.length * STATE.character + STATE.padding;
    const box = { ...state, name: text, initial: text === String(initial), width, height: STATE.height };
    drawing.setNode(idOf(text), box);
    return box;
  });

  const bundles = new Map<string, { from: string; to: string; kind: string; lines: string[] }>();
  for (const { from, to, kind, label } of edges) {
    const id = `${idOf(from)} ${idOf(to)} ${kind}`;
    const lines = [...(bundles.get(id)?.lines ?? []), label];
    bundles.set(id, { from: String(from), to: String(to), kind, lines });
  }
  const arrows = [...bundles].map(([id, bundle]) => {
    const width = Math.max(...bundle.lines.map((line) => line.length)) * LABEL.character + LABEL.padding;
    const arrow = { ...bundle, width, height: bundle.lines.length * LABEL.line + 4, labelpos: 'c' };
    drawing.setEdge(idOf(bundle.from), idOf(bundle.to), arrow, id);
    return arrow;
  });

  // The layout library writes the positions into the objects that it was given.
  layout(drawing);
  for (const arrow of arrows.filter(({ from, to }) => from === to)) {
    Object.assign(arrow, { points: loop(drawing.node(idOf(arrow.from)) as Box, arrow as typeof arrow & Box, rankdir) });
  }
  const placed = { name, events, states: boxes, arrows, width: frame.width, height: frame.height };
  return placed;
}

/** The layout library places a loop's label, but its arrow would not touch the state, so the arrow is drawn here. */
function loop(state: Box, label: Box, rankdir: 'LR' | 'TB'): { x: number; y: number }[] {
  const edge = rankdir === 'LR' ? state.y + state.height / 2 : state.x + state.width / 2;
  const leg = (side: number): { x: number; y: number }[] =>
    rankdir === 'LR'
      ? [
          { x: state.x + side * 12, y: edge },
          { x: state.x + side * (label.width / 2 + 18), y: label.y },
        ]
      : [
          { x: edge, y: state.y + side * 8 },
          { x: label.x, y: state.y + side * (label.height / 2 + 22) },
        ];
  return [...leg(-1), ...leg(1).reverse()];
}
