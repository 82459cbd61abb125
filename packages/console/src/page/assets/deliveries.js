import { button, cancel, changeAll, deliveryButtons, retrySelection } from './actions.js';
import { ask, canChange, href } from './api.js';
import { h, update } from './dom.js';
import { counted, relative } from './format.js';
import {
  actionColumn,
  badge,
  card,
  clipped,
  empty,
  field,
  form,
  heading,
  input,
  link,
  muted,
  select,
  table,
} from './parts.js';
import { redraw, refresh } from './screen.js';
import { keyLink } from './workflows.js';

const STATUSES = ['', 'pending', 'running', 'pending,running', 'dead', 'cancelled', 'completed'];
const FIELDS = ['listener', 'status', 'key', 'eventId', 'name'];

export function deliveryList(query) {
  const filter = Object.fromEntries(FIELDS.filter((name) => query[name]).map((name) => [name, query[name]]));
  const chosen = new Set();
  return {
    title: 'Deliveries',
    head: [heading('Deliveries'), search(filter)],
    load: () =>
      ask('deliveries', { ...filter, before: query.before }).then((page) => {
        for (const id of chosen) if (!page.deliveries.some((it) => it.id === id)) chosen.delete(id);
        return page;
      }),
    body: ({ deliveries, more }) => {
      const pages = [
        query.before && link(['deliveries'], filter, '← Newest'),
        more && link(['deliveries'], { ...filter, before: deliveries.at(-1).id }, 'Older →'),
      ].filter(Boolean);
      const aside = bulkButtons(deliveries, filter, chosen);
      return [
        deliveries.length > 0
          ? card({ title: 'Newest first', aside }, deliveryTable(deliveries, canChange && choice(deliveries, chosen)))
          : card({}, nothing(filter)),
        pages.length > 0 && h('nav', { class: 'pages', 'aria-label': 'Pages' }, pages),
      ];
    },
  };
}

function search(filter) {
  const known = h('datalist', { id: 'listeners' });
  // Without the suggestions the search still works, and the list shows the same error.
  ask('listeners').then(
    ({ listeners }) =>
      update(
        known,
        listeners.map((value) => h('option', { value })),
      ),
    () => {},
  );
  const text = (label, name, more) => field(label, input({ id: name, name, value: filter[name], ...more }));
  const statuses = [...new Set([...STATUSES, filter.status ?? ''])];
  const go = (values) => {
    const next = href(['deliveries'], values);
    if (next === location.hash) refresh();
    else location.hash = next;
  };
  const onchange = ({ target }) => target.form.requestSubmit();
  return form(
    { class: 'filters', role: 'search', 'aria-label': 'Deliveries' },
    go,
    text('Listener', 'listener', { list: 'listeners' }),
    field('Status', select({ id: 'status', name: 'status', onchange }, statuses, filter.status ?? '')),
    text('Key', 'key'),
    text('Event id', 'eventId'),
    text('Event name', 'name'),
    h('button', { id: 'search', class: 'primary' }, 'Search'),
    known,
  );
}

function nothing(filter) {
  const kept = 'Completed deliveries are deleted, unless the outbox has keepCompleted.';
  if (Object.keys(filter).length === 0) return empty('The outbox is empty', kept);
  return empty('No delivery matches', `Fields match exactly. ${kept} `, link(['deliveries'], {}, 'Clear the filter'));
}

function bulkButtons(deliveries, filter, chosen) {
  if (chosen.size > 0) {
    return [
      counted(chosen.size, 'selected', 'selected'),
      button('Retry selected', () => retrySelection(deliveries.filter(({ id }) => chosen.has(id))), {
        class: 'primary',
      }),
      button('Cancel selected', () => cancel([...chosen])),
    ];
  }
  const has = (...statuses) => deliveries.some(({ status }) => statuses.includes(status));
  const status = ['pending', 'dead'].filter((each) => filter.status?.split(',').includes(each) ?? true).join(',');
  return [
    has('dead') && button('Retry all dead', () => changeAll('retry', { ...filter, status: 'dead' })),
    has('dead', 'pending') && button('Cancel all matching', () => changeAll('cancel', { ...filter, status })),
  ];
}

/** The column of checkboxes. */
function choice(deliveries, chosen) {
  const box = (label, ids) => {
    const onchange = ({ target }) => {
      for (const id of ids) chosen[target.checked ? 'add' : 'delete'](id);
      redraw();
    };
    return h('input', { type: 'checkbox', 'aria-label': label, checked: ids.every((id) => chosen.has(id)), onchange });
  };
  const head = box(
    'Select all on this page',
    deliveries.map(({ id }) => id),
  );
  return { kind: 'choice', head, cell: ({ id }) => box(`Select delivery ${id}`, [id]) };
}

function deliveryTable(deliveries, choiceColumn) {
  return table(deliveries, {
    ...(choiceColumn && { Choice: choiceColumn }),
    Id: ({ id }) => link(['deliveries', id], {}, id),
    Status: ({ status }) => badge(status),
    Listener: ({ listener, name }) => [listener, h('small', null, name)],
    Key: keyLink,
    Attempts: { kind: 'figure', cell: ({ attempts }) => attempts },
    Published: { kind: 'figure', cell: ({ publishedAt }) => relative(publishedAt) },
    'Last error': { kind: 'wide', cell: ({ error }) => (error ? clipped(error) : muted('–')) },
    Actions: actionColumn(deliveryButtons),
  });
}
