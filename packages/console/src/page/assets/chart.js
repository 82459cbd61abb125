import { chosenTenant } from './api.js';
import { svg } from './dom.js';
import { number } from './format.js';

const KEPT = 90;
/** One waiting delivery should not look like a flood. */
const LEAST_SCALE = 5;
const WIDTH = 100;
const HEIGHT = 30;

/** The figures that this page has seen, by series. The server keeps no history. */
const series = new Map();
const keyOf = (name) => JSON.stringify([chosenTenant(), name]);

export function record(name, at, value) {
  const points = series.get(keyOf(name)) ?? [];
  if (points.at(-1)?.at !== at) series.set(keyOf(name), [...points, { at, value }].slice(-KEPT));
}

/** From the first figure seen to the latest, and from zero to the highest. */
export function chart(name, label, tone = '') {
  const seen = series.get(keyOf(name));
  const points = seen.length > 1 ? seen : [{ ...seen[0], at: seen[0].at - 1 }, seen[0]];
  const [first, last] = [points[0], points.at(-1)];
  const peak = Math.max(...points.map(({ value }) => value));
  const x = (at) => ((WIDTH * (at - first.at)) / (last.at - first.at)).toFixed(1);
  const y = (value) => (HEIGHT - 1.5 - ((HEIGHT - 4) * value) / Math.max(peak, LEAST_SCALE)).toFixed(1);
  const line = `M${points.map(({ at, value }) => `${x(at)} ${y(value)}`).join('L')}`;
  const text = `${label}: from ${number(first.value)} to ${number(last.value)}, at most ${number(peak)}`;
  return svg(
    'svg',
    {
      class: `chart ${peak ? tone : 'flat'}`,
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      preserveAspectRatio: 'none',
      role: 'img',
    },
    svg('title', null, text),
    svg('path', { class: 'area', d: `${line}V${HEIGHT}H0Z` }),
    svg('path', { class: 'line', d: line }),
  );
}
