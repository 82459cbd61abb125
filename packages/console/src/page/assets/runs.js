import { ask } from './api.js';
import { h } from './dom.js';
import { counted, duration, number, relative } from './format.js';
import { badge, card, code, empty, field, heading, input, link, muted, pages, select, table } from './parts.js';
import { searchForm } from './search.js';
import { tenantColumn } from './tenant.js';

const TONES = {
  running: 'info',
  waiting: '',
  undoing: 'warn',
  stuck: 'bad',
  completed: 'good',
  failed: 'bad',
  cancelled: '',
};
const STATUSES = Object.keys(TONES);
const FIELDS = ['function', 'status', 'id', 'parent', 'step'];

export function runBadge(status) {
  return badge(status, TONES[status]);
}

export function runLink({ function: name, id, tenant }, text = id) {
  return link(['runs', name], { id, tenant }, text);
}

export function runList(query) {
  const filter = Object.fromEntries(FIELDS.filter((name) => query[name]).map((name) => [name, query[name]]));
  return {
    title: 'Runs',
    head: [heading('Runs'), search(filter)],
    load: () => ask('runs', { ...filter, before: query.before }),
    body: ({ functions, runs, more, total }) => {
      if (functions.length === 0) {
        const advice = ['A method with ', code('@DurableFunction'), ' appears here once its application has started.'];
        return card({}, empty('No durable functions', advice));
      }
      const title = filter.step ? `Children of the step ${filter.step}` : 'Newest first';
      const none = empty('No run matches', 'Fields match exactly. ', link(['runs'], {}, 'Clear the filter'));
      return [
        !filter.parent &&
          !filter.id &&
          byFunction(functions.filter((it) => it.function === (filter.function ?? it.function))),
        card({ title, aside: muted(counted(total, 'run')) }, runs.length > 0 ? runTable(runs) : none),
        pages(['runs'], { ...filter, before: query.before }, more && runs.at(-1).cursor),
      ];
    },
  };
}

function search(filter) {
  const onchange = ({ target }) => target.form.requestSubmit();
  const statuses = [...new Set(['', ...STATUSES, filter.status ?? ''])];
  return searchForm(
    'Runs',
    (values) => [['runs'], { ...filter, ...values }],
    field('Function', input({ id: 'function', name: 'function', value: filter.function })),
    field('Status', select({ id: 'status', name: 'status', onchange }, statuses, filter.status ?? '')),
    field('Run id', input({ id: 'id', name: 'id', value: filter.id })),
  );
}

function byFunction(functions) {
  const figure = (status) => ({
    kind: 'figure',
    cell: (it) => {
      const count = h('span', { class: status === 'stuck' && 'bad' }, number(it[status]));
      return it[status] > 0 ? link(['runs'], { function: it.function, status }, count) : muted('0');
    },
  });
  const columns = {
    Function: { kind: 'wide', cell: (it) => link(['runs'], { function: it.function }, it.function) },
    ...Object.fromEntries(STATUSES.map((status) => [status[0].toUpperCase() + status.slice(1), figure(status)])),
  };
  return (
    functions.length > 0 &&
    card(
      { title: 'Functions' },
      table(functions, columns, (it) => it.function),
    )
  );
}

function runTable(runs) {
  const took = ({ createdAt, finishedAt }) => duration(new Date(finishedAt) - new Date(createdAt));
  const columns = {
    Run: { kind: 'wide', cell: (it) => runLink(it) },
    Function: (it) => it.function,
    ...tenantColumn(runs),
    Status: ({ status }) => runBadge(status),
    Created: { kind: 'figure', cell: ({ createdAt }) => relative(createdAt) },
    Took: { kind: 'figure', cell: (it) => (it.finishedAt ? took(it) : muted('–')) },
  };
  return table(runs, columns, ({ cursor }) => cursor);
}
