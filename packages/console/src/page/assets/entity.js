import { deliveryButtons } from './actions.js';
import { ask } from './api.js';
import { diagram } from './diagram.js';
import { h } from './dom.js';
import { entityButtons } from './entity-actions.js';
import { duration, relative } from './format.js';
import {
  actionColumn,
  badge,
  block,
  card,
  clipped,
  code,
  empty,
  heading,
  link,
  muted,
  notice,
  table,
} from './parts.js';
import { loadWorkflows, lookUp } from './workflows.js';

export function oneEntity(workflow, { id, before }) {
  return {
    title: `${workflow} ${id}`,
    head: heading(`${workflow} ${id}`, lookUp(workflow)),
    every: 2000,
    async load() {
      const [flows, entity] = await Promise.all([loadWorkflows(), ask('entity', { workflow, id, before })]);
      return { flow: flows.find(({ name }) => name === workflow), entity };
    },
    body: ({ flow, entity }) => [
      problems(entity),
      card({ title: `Now in ${entity.state}`, aside: entityButtons(flow, entity) }, diagram(flow, entity)),
      h('div', { class: 'pair' }, timeline(workflow, entity, before), h('div', { class: 'stack' }, waiting(entity))),
    ],
  };
}

function problems({ known, state, deliveries }) {
  const dead = deliveries.filter(({ status }) => status === 'dead');
  const stuck = ({ id, attempts, error }) => {
    const message = `Stuck after ${attempts === 1 ? 'one attempt' : `${attempts} attempts`}: ${error}`;
    return notice('bad', message, link(['deliveries', id], {}, `Open delivery ${id}`));
  };
  const unknown = !known && notice('bad', `The workflow has no state ${JSON.stringify(state)}. Reset the entity.`);
  return h('section', { class: 'notices', 'aria-label': 'Needs attention' }, unknown, dead.map(stuck));
}

function timeline(workflow, { id, history, more }, before) {
  const aside = [
    before && link(['workflows', workflow], { id }, '← Newest'),
    more && link(['workflows', workflow], { id, before: history[0].id }, 'Older →'),
  ];
  const none = empty('No history', 'The entity has taken no step yet, or its history was not kept.');
  const entries = h('ol', { class: 'timeline' }, history.toReversed().map(entry));
  return card({ title: 'Timeline', aside }, history.length > 0 ? entries : none);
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

function folded(payload) {
  return payload && h('details', null, h('summary', null, 'Payload'), block(payload, 'Payload'));
}

function waiting({ timers, deferred, deliveries }) {
  const timed = timers.map(({ deliveryId: id, kind, after, ...timer }) => {
    const name = after === undefined ? 'at a date' : `after ${duration(after)}`;
    return { ...timer, id, name: kind === 'auto' ? 'auto step' : name };
  });
  // The timers of states that it has left do nothing, so they are not shown unless they are in the way.
  const isLeftOver = ({ name, status }) => /^workflow:(timer|auto)$/.test(name) && status !== 'dead';
  const queued = deliveries.filter((it) => !isLeftOver(it) && !timed.some(({ id }) => id === it.id)).reverse();
  const columns = {
    Step: { kind: 'wide', cell: ({ id, name }) => link(['deliveries', id], {}, clipped(name)) },
    Status: ({ status }) => badge(status),
    Due: { kind: 'figure', cell: ({ dueAt }) => relative(dueAt) },
    Actions: actionColumn(deliveryButtons),
  };
  const held = deferred.map(({ event, at, payload }) =>
    h('li', { class: 'deferred' }, h('div', null, h('strong', null, event), muted(relative(at))), folded(payload)),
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
