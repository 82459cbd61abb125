import { ask } from './api.js';
import { h } from './dom.js';
import { duration, number, relative } from './format.js';
import { badge, card, code, empty, facts, heading, link, muted, table } from './parts.js';

export function limitList() {
  const none = () =>
    card({}, empty('No limits', 'A listener, workflow or function with a ', code('limit'), ' appears here.'));
  return {
    title: 'Limits',
    head: heading('Limits'),
    load: () => ask('limits'),
    body: ({ listeners }) => (listeners.length > 0 ? listeners.map(limited) : none()),
  };
}

function limited({ listener, limits, paused, attended, running, limited, waiting }) {
  const figure = (count, filter) => (count > 0 ? link(['deliveries'], { listener, ...filter }, number(count)) : '0');
  const known = facts({
    Limit: limits.map((text) => h('div', null, text)),
    Running: figure(running, { status: 'running' }),
    'Held back': attended && !paused && figure(limited, { status: 'pending', limited: true }),
  });
  const turn = paused ? 'the listener to be resumed' : attended ? 'its turn' : 'an instance that runs it';
  const columns = {
    Who: { kind: 'wide', cell: who },
    Waiting: { kind: 'figure', cell: ({ count }) => number(count) },
    'Waits for': ({ reached }) => (reached.length > 0 ? reached.map((text) => h('div', null, text)) : muted(turn)),
    'Room in': { kind: 'figure', cell: ({ opensIn }) => (opensIn === undefined ? muted('–') : duration(opensIn)) },
    'First due': {
      kind: 'figure',
      cell: ({ deliveryId, since }) =>
        deliveryId ? link(['deliveries', deliveryId], {}, relative(since)) : muted('–'),
    },
  };
  const state = badge(paused ? 'paused' : attended ? 'active' : 'unattended');
  return card(
    { title: listener, aside: state },
    known,
    waiting.length > 0 && table(waiting, columns, (it) => it.deliveryId),
  );
}

function who({ tenant, by }) {
  const names = Object.entries({ ...(tenant && { tenant }), ...by });
  if (names.length === 0) return 'All deliveries';
  return names.map(([path, value]) => h('div', null, muted(`${path} `), value === null ? muted('none') : code(value)));
}
