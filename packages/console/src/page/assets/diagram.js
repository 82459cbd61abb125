import { href } from './api.js';
import { h, svg } from './dom.js';
import { number } from './format.js';

const LINE = 16;

/**
 * Draws a workflow that the server has laid out. It marks the `current` state, and the way there by an entity's
 * `history`. With `counts`, each state shows how many entities are in it, and leads to them.
 */
export function diagram({ name, states, arrows, width, height }, { current, history, counts } = {}) {
  const moves = (history ?? []).filter(({ outcome }) => outcome === 'applied' || outcome === 'failed');
  const wasTaken = (arrow) =>
    moves.some(({ from, to, cause }) => `${from}` === arrow.from && `${to}` === arrow.to && cause !== 'reset');
  const wasVisited = (state) => moves.some(({ from, to }) => [`${from}`, `${to}`].includes(state.name));
  const ways = arrows.map(({ from, to, lines }) => `${from} to ${to} on ${lines.join(' or ')}`).join('; ');
  const label = `The workflow ${name}${history ? `, now in ${current}` : ''}: ${ways}`;
  const drawState = (it) => {
    const shape = state(it, it.name === current ? 'current' : wasVisited(it) ? 'visited' : '');
    if (!counts) return shape;
    // The keyboard has the links under the diagram.
    const target = { href: href(['workflows', name], { state: it.name }), tabindex: -1 };
    return svg('a', target, shape, tally(it, counts[it.name] ?? 0));
  };
  const picture = svg(
    'svg',
    { class: 'diagram', viewBox: `0 0 ${width} ${height}`, width, height, role: 'img', 'aria-label': label },
    arrows.map((it) => arrow(it, wasTaken(it))),
    states.map(drawState),
  );
  return h('div', { class: 'canvas' }, picture);
}

function state({ name, x, y, width, height, initial, final, defer }, mark) {
  const box = (inset, kind) => {
    const size = { width: width - 2 * inset, height: height - 2 * inset };
    return svg('rect', { class: kind, x: x - size.width / 2, y: y - size.height / 2, rx: 10 - inset, ...size });
  };
  const left = x - width / 2;
  return svg(
    'g',
    { class: `state ${mark}`, 'aria-current': mark === 'current' && 'step' },
    defer.length > 0 && svg('title', null, `Defers ${defer.join(', ')}`),
    initial && [svg('path', { d: `M${left - 18} ${y}h18` }), svg('circle', { cx: left - 18, cy: y, r: 4 })],
    mark === 'current' && box(-5, 'halo'),
    box(0),
    final && box(3.5),
    svg('text', { x, y }, name),
  );
}

/** It sits on the state's upper right corner. */
function tally({ x, y, width, height }, count) {
  const text = number(count);
  const size = { width: Math.max(20, text.length * 6.7 + 12), height: 20 };
  const centre = { x: x + width / 2 + 8 - size.width / 2, y: y - height / 2 - 1 };
  return svg(
    'g',
    { class: count > 0 ? 'tally' : 'tally zero' },
    svg('rect', { x: centre.x - size.width / 2, y: centre.y - size.height / 2, rx: 10, ...size }),
    svg('text', centre, text),
  );
}

function arrow(shape, taken) {
  const { kind, lines, x, y, width, height } = shape;
  const points = throughLabel(shape);
  const [before, end] = points.slice(-2);
  const angle = (Math.atan2(end.y - before.y, end.x - before.x) * 180) / Math.PI;
  return svg(
    'g',
    { class: `arrow ${kind} ${taken ? 'taken' : ''}` },
    svg('path', { class: 'shaft', d: curveThrough(points) }),
    svg('path', { class: 'tip', d: 'M0 0L-9 -4.5V4.5Z', transform: `translate(${end.x} ${end.y}) rotate(${angle})` }),
    svg('rect', { x: x - width / 2, y: y - height / 2, width, height, rx: 5 }),
    lines.map((line, at) => svg('text', { x, y: y + (at - (lines.length - 1) / 2) * LINE }, line)),
  );
}

/** The layout bends an arrow at its label's centre. A sideways arrow looks better if it passes straight through. */
function throughLabel({ points, x, y, width }) {
  return points.flatMap((point, at) => {
    const [before, after] = [points[at - 1], points[at + 1]];
    const reach = width / 2 + 14;
    const crosses = before && after && (before.x - x) * (after.x - x) < -(reach ** 2);
    if (point.x !== x || point.y !== y || !crosses) return point;
    return [-reach, 24 - reach, reach - 24, reach].map((offset) => ({ x: x + Math.sign(after.x - x) * offset, y }));
  });
}

/** Rounds each corner, by curving from the middle of one leg to the middle of the next. */
function curveThrough([first, ...rest]) {
  const legs = rest.slice(0, -1).map(({ x, y }, at) => {
    const next = rest[at + 1];
    return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
  });
  return `M${first.x} ${first.y}${legs.join('')}L${rest.at(-1).x} ${rest.at(-1).y}`;
}
