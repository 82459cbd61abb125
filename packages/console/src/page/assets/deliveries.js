import { button, cancel, changeAll, deliveryButtons, restore, retry } from './actions.js';
import { ask, canChange } from './api.js';
import { h, update } from './dom.js';
import { counted, deliveries as countedDeliveries, relative } from './format.js';
import {
  actionColumn,
  badge,
  card,
  clipped,
  empty,
  field,
  heading,
  input,
  link,
  pages,
  select,
  table,
} from './parts.js';
import { redraw } from './screen.js';
import { searchForm } from './search.js';
import { SELECTIONS } from './selections.js';
import { tenantColumn } from './tenant.js';
import { isLater } from './timers.js';
import { keyLink } from './workflows.js';

const TEXTS = ['listener', 'key', 'eventId', 'name'];
const STANDING = ['status', 'delayed', 'limited', 'holdsKey', 'unadopted'];

function pick(query, names) {
  return Object.fromEntries(names.filter((name) => query[name]).map((name) => [name, query[name]]));
}

export function deliveryList(query) {
  const filter = pick(query, [...TEXTS, ...STANDING]);
  const chosen = new Map();
  return {
    title: 'Deliveries',
    head: [heading('Deliveries'), search(filter)],
    load: () => ask('deliveries', { ...filter, before: query.before }),
    body: ({ deliveries, more, total, isTotalCut, tidied }) => {
      // A delivery that has left the page or changed its status is no longer what was selected.
      for (const [id, status] of chosen)
        if (!deliveries.some((it) => it.id === id && it.status === status)) chosen.delete(id);
      const title = `${isTotalCut ? 'More than ' : ''}${countedDeliveries(total)}, newest first`;
      const aside = bulkButtons(deliveries, { ...filter, ...tidied }, chosen);
      return [
        deliveries.length > 0
          ? card({ title, aside, key: 'list' }, deliveryTable(deliveries, canChange && choice(deliveries, chosen)))
          : card({}, nothing(filter, total)),
        pages(['deliveries'], { ...filter, before: query.before }, more && deliveries.at(-1).id),
      ];
    },
  };
}

/** The choices of the status field. An address may have a combination that is not among the usual ones. */
function selectionsFor(filter) {
  const given = pick(filter, STANDING);
  const isGiven = (selection) => STANDING.every((name) => selection[name] === given[name]);
  const usual = Object.keys(SELECTIONS).find((name) => isGiven(SELECTIONS[name]));
  const describe = ([name, value]) => (name === 'status' ? value : `${value === 'false' ? 'not ' : ''}${name}`);
  const current = usual ?? Object.entries(given).map(describe).join(', ');
  return { current, selections: { ...SELECTIONS, [current]: given } };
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
  const { current, selections } = selectionsFor(filter);
  const addressOf = ({ listener, status, ...texts }) => [['deliveries'], { listener, ...selections[status], ...texts }];
  const onchange = ({ target }) => target.form.requestSubmit();
  return searchForm(
    'Deliveries',
    addressOf,
    text('Listener', 'listener', { list: 'listeners' }),
    field('Status', select({ id: 'status', name: 'status', onchange }, Object.keys(selections), current)),
    text('Key', 'key'),
    text('Event id', 'eventId'),
    text('Event name', 'name'),
    known,
  );
}

function nothing(filter, total) {
  if (total > 0)
    return empty('This page is empty now', link(['deliveries'], filter, `See the other ${countedDeliveries(total)}`));
  const kept = 'Completed deliveries are deleted, unless the outbox has keepCompleted.';
  if (Object.keys(filter).length === 0) return empty('The outbox is empty', kept);
  const [, id] = /^\s*#?\s*(\d+)\s*$/.exec(filter.key ?? '') ?? [];
  return empty(
    'No delivery matches',
    `Fields match exactly. ${kept} `,
    id && [link(['deliveries', id], {}, `Open delivery ${id}`), ' · '],
    link(['deliveries'], {}, 'Clear the filter'),
  );
}

function bulkButtons(deliveries, filter, chosen) {
  const action = (label, act, tone) => button(label, act, { 'data-key': label, class: tone });
  const selection = deliveries.filter(({ id }) => chosen.has(id));
  if (selection.length > 0) {
    const canGoBack = selection.every((it) => it.status === 'cancelled' && isLater(it));
    return [
      counted(selection.length, 'selected', 'selected'),
      canGoBack && action('Put back selected', () => restore(selection), 'primary'),
      action('Retry selected', () => retry(selection), !canGoBack && 'primary'),
      !canGoBack && action('Cancel selected', () => cancel(selection)),
    ];
  }
  const has = (...statuses) => deliveries.some(({ status }) => statuses.includes(status));
  const status = ['pending', 'dead'].filter((each) => filter.status?.split(',').includes(each) ?? true).join(',');
  return [
    has('dead') && action('Retry all dead', () => changeAll('retry', { ...filter, status: 'dead' })),
    has('dead', 'pending') && action('Cancel all matching', () => changeAll('cancel', { ...filter, status })),
  ];
}

/** The column of checkboxes. */
function choice(deliveries, chosen) {
  const box = (label, some) => {
    const onchange = ({ target }) => {
      for (const { id, status } of some) chosen[target.checked ? 'set' : 'delete'](id, status);
      redraw();
    };
    return h('input', {
      type: 'checkbox',
      'aria-label': label,
      checked: some.every(({ id }) => chosen.has(id)),
      onchange,
    });
  };
  const head = box('Select all on this page', deliveries);
  return { kind: 'choice', head, cell: (it) => box(`Select delivery ${it.id}`, [it]) };
}

function deliveryTable(deliveries, choiceColumn) {
  return table(deliveries, {
    ...(choiceColumn && { Choice: choiceColumn }),
    Id: ({ id }) => link(['deliveries', id], {}, id),
    Status: (it) => [badge(it.status), it.status === 'pending' && isLater(it) && h('small', null, relative(it.dueAt))],
    Listener: ({ listener, name }) => [listener, h('small', null, name)],
    ...tenantColumn(deliveries),
    Key: keyLink,
    Attempts: { kind: 'figure', cell: ({ attempts }) => attempts },
    Published: { kind: 'figure', cell: ({ publishedAt }) => relative(publishedAt) },
    'Last error': { kind: 'wide', cell: ({ error }) => error && clipped(error) },
    Actions: actionColumn(deliveryButtons),
  });
}
