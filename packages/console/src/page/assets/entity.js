import { deliveryButtons } from './actions.js';
import { ask } from './api.js';
import { diagram } from './diagram.js';
import { h } from './dom.js';
import { entityButtons } from './entity-actions.js';
import { counted, duration, relative } from './format.js';
import {
  actionColumn,
  badge,
  card,
  clipped,
  code,
  empty,
  folded,
  heading,
  link,
  muted,
  notice,
  pages,
  table,
} from './parts.js';
import { loadWorkflows, lookUp } from './workflows.js';

export function oneEntity(workflow, { id, before }) {
  const head = heading(`${workflow} ${id}`, lookUp(workflow));
  return {
    title: `${workflow} ${id}`,
    head,
    async load() {
      const [flows, entity] = await Promise.all([loadWorkflows(), ask('entity', { workflow, id, before })]);
      // A pasted id may have been found without its space or its #.
      if (entity.id !== id) head.querySelector('h1').firstChild.data = `${workflow} ${entity.id}`;
      return { flow: flows.find(({ name }) => name === workflow), entity };
    },
    body: ({ flow, entity }) => [
      h('section', { class: 'notices', 'aria-label': 'Why it waits' }, entity.waits.map(wait)),
      card(
        { title: `Now in ${entity.state}`, aside: entityButtons(flow, entity) },
        diagram(flow, { current: String(entity.state), history: entity.history }),
      ),
      h('div', { class: 'pair' }, timeline(workflow, entity, before), h('div', { class: 'stack' }, waiting(entity))),
    ],
  };
}

function wait({ tone, message, deliveryId: id }) {
  return notice(tone, message, id && link(['deliveries', id], {}, `Open delivery ${id}`));
}

function timeline(workflow, { id, history, cancellations, more }, before) {
  const items = [
    ...history.map((it) => ({ at: it.at, item: entry(it) })),
    ...cancellations.map((it) => ({ at: it.finishedAt, item: cancellation(it) })),
  ];
  const newest = items.sort((a, b) => Date.parse(a.at) - Date.parse(b.at)).reverse();
  const none = empty('No history', 'The entity has taken no step yet, or its history was not kept.');
  return card(
    { title: 'Timeline' },
    items.length > 0
      ? h(
          'ol',
          { class: 'timeline' },
          newest.map(({ item }) => item),
        )
      : none,
    pages(['workflows', workflow], { id, before }, more && history[0].id),
  );
}

function entry({ id, from, to, event, cause, outcome, at, reasons, reason, error, payload }) {
  const moved = outcome === 'applied' || outcome === 'failed';
  const where = moved ? [from !== null && [code(`${from}`), ' → '], code(`${to}`)] : ['in ', code(`${to}`)];
  const why = reasons?.join(', ') ?? reason ?? error;
  return h(
    'li',
    { class: outcome, 'data-key': id },
    h('div', null, h('strong', null, event ?? cause), outcome !== 'applied' && badge(outcome), muted(relative(at))),
    h('p', null, where, why && muted(` · ${why}`)),
    folded(payload),
  );
}

function cancellation({ id, step, finishedAt, attempts, error }) {
  const failures = attempts > 0 && muted(` · after ${counted(attempts, 'attempt')}: ${error}`);
  return h(
    'li',
    { class: 'cancelled', 'data-key': `delivery ${id}` },
    h('div', null, h('strong', null, step), badge('cancelled'), muted(relative(finishedAt))),
    h('p', null, link(['deliveries', id], {}, `Delivery ${id}`), failures),
  );
}

function waiting({ timers, deferred, deliveries }) {
  const queued = deliveries.filter((it) => !timers.some(({ id }) => id === it.id));
  const timed = timers.map(({ kind, after, ...timer }) => {
    const step = after === undefined ? 'at a date' : `after ${duration(after)}`;
    return { ...timer, step: kind === 'auto' ? 'auto step' : step };
  });
  const columns = {
    Step: {
      kind: 'wide',
      cell: ({ id, step, attempts }) => [
        link(['deliveries', id], {}, clipped(step)),
        attempts > 0 && h('small', null, counted(attempts, 'attempt')),
      ],
    },
    Status: ({ status }) => badge(status),
    Due: { kind: 'figure', cell: ({ dueAt }) => relative(dueAt) },
    Actions: actionColumn(deliveryButtons),
  };
  const held = deferred.map(({ event, at, payload }) =>
    h(
      'li',
      { class: 'deferred', 'data-key': `${at} ${event}` },
      h('div', null, h('strong', null, event), muted(relative(at))),
      folded(payload),
    ),
  );
  const none = (text) => h('p', { class: 'none' }, text);
  return [
    card({ title: 'Timers' }, timed.length > 0 ? table(timed, columns) : none('No timer or auto step is waiting.')),
    queued.length > 0 && card({ title: 'Queued events' }, table(queued, columns)),
    card(
      { title: 'Deferred events' },
      held.length > 0 ? h('ol', { class: 'timeline' }, held) : none('None is held back.'),
    ),
  ];
}
