import { ask, href } from './api.js';
import { h } from './dom.js';
import { counted, relative } from './format.js';
import { card, clipped, empty, field, folded, heading, link, muted, pages, select, table } from './parts.js';
import { entityLink, loadWorkflows } from './workflows.js';

const COLUMNS = {
  Entity: ({ workflow, entityId: id, tenant, from }) => [
    entityLink(workflow, { id, tenant }, `${workflow} ${id}`),
    h('small', null, `in ${from}`, tenant && ` · ${tenant}`),
  ],
  Refused: {
    kind: 'wide',
    cell: ({ event, cause, reasons = [], payload }) => [
      clipped(event ?? cause),
      h('small', null, clipped(reasons.join(', '))),
      folded(payload),
    ],
  },
  When: { kind: 'figure', cell: ({ at }) => relative(at) },
};

function refusals(entries) {
  if (entries.length > 0) return table(entries, COLUMNS);
  return empty('No refused triggers', 'An event that a workflow turns down, such as a late payment, is kept here.');
}

/** For the overview. */
export function latestRefusals({ refused }) {
  const aside = refused.length > 0 && link(['refused'], {}, 'See all');
  return card({ title: 'Refused triggers', aside }, refusals(refused));
}

export function refusedList({ workflow, before }) {
  return {
    title: 'Refused triggers',
    head: heading('Refused triggers'),
    async load() {
      const [flows, page] = await Promise.all([loadWorkflows(), ask('refused', { workflow, before })]);
      return { names: flows.map(({ name }) => name), ...page };
    },
    body: ({ names, refused, total, next }) => {
      const onchange = ({ target }) => (location.hash = href(['refused'], { workflow: target.value }));
      const choice = select({ id: 'workflow', onchange }, ['', ...names], workflow ?? '');
      return [
        names.length > 1 && h('div', { class: 'filters' }, field('Workflow', choice)),
        card(
          { title: 'Refusals', aside: muted(`${counted(total, 'refusal')}, newest first`) },
          refusals(refused),
          pages(['refused'], { workflow, before }, next),
        ),
      ];
    },
  };
}
