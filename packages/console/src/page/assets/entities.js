import { ask } from './api.js';
import { h } from './dom.js';
import { counted, duration, exact } from './format.js';
import { card, empty, heading, muted, pages, table } from './parts.js';
import { countedDiagram, entityLink, loadWorkflows, lookUp } from './workflows.js';

const CURSOR = { cursor: 'after', first: '← Longest', further: 'Next →' };

/** The entities in one state of a workflow. */
export function entityList(workflow, { state, after }) {
  return {
    title: `${workflow} in ${state}`,
    head: heading(`${workflow} in ${state}`, lookUp(workflow)),
    async load() {
      const [flows, page] = await Promise.all([loadWorkflows(), ask('entities', { workflow, state, after })]);
      return { flow: flows.find(({ name }) => name === workflow), ...page };
    },
    body: ({ flow, entities, counts, next }) => [
      card({}, countedDiagram(flow, counts, state)),
      card(
        {
          title: 'Entities',
          aside: muted(`${counted(counts[state] ?? 0, 'entity', 'entities')}, longest there first`),
        },
        entities.length > 0
          ? table(entities, columnsOf(workflow), ({ id, tenant }) => JSON.stringify([id, tenant]))
          : empty('No entities', after ? 'There are no more in this state.' : 'None is in this state now.'),
        pages(['workflows', workflow], { state, after }, next, CURSOR),
      ),
    ],
  };
}

function columnsOf(workflow) {
  return {
    Entity: (it) => [
      entityLink(workflow, it, h('span', { class: 'key' }, it.id)),
      it.tenant && h('small', null, it.tenant),
    ],
    'There for': { kind: 'figure', cell: ({ since }) => stay(since) },
    'Why it waits': {
      kind: 'wide',
      cell: ({ waits }) => waits.slice(0, 3).map(({ tone, message }) => h('p', { class: `wait ${tone}` }, message)),
    },
  };
}

function stay(since) {
  if (!since) return h('span', { class: 'muted', title: 'Its history does not say when it came here.' }, 'unknown');
  return h('time', { datetime: since, title: exact(since) }, duration(Date.now() - new Date(since)));
}
