import { button, deliveryButtons, setPaused } from './actions.js';
import { ask, chosenTenant } from './api.js';
import { chart, record } from './chart.js';
import { h } from './dom.js';
import { counted, duration, number, relative } from './format.js';
import { actionColumn, badge, card, clipped, code, empty, heading, link, muted, notice, table } from './parts.js';
import { latestRefusals } from './refused.js';
import { SELECTIONS } from './selections.js';
import { keyLink, stalledNotice } from './workflows.js';

const backlogOf = ({ pending, delayed, limited = 0, running }) => pending - delayed - limited + running;

const TILES = [
  {
    title: 'Backlog',
    read: backlogOf,
    opens: 'backlog',
    note: ({ delayed, limited }) => [
      figureLink(delayed, 'delayed', {}, `${number(delayed)} more are due later`),
      limited > 0 && [', and ', figureLink(limited, 'limited', {}, `${number(limited)} wait for a limit`)],
    ],
  },
  { title: 'Oldest', read: (it) => Math.round(it.oldestAge / 1000), note: () => 'since it fell due' },
  { title: 'Dead letters', read: (it) => it.dead, opens: 'dead', tone: 'bad', note: () => 'out of attempts' },
  {
    title: 'Blocked keys',
    read: (it) => it.blockedKeys,
    opens: 'blocking a key',
    tone: 'warn',
    note: () => 'held by a dead letter',
  },
];

export function overview() {
  return { title: 'Overview', head: heading('Overview'), load, body };
}

async function load() {
  const tenant = chosenTenant();
  const status = await ask('overview');
  // The operator has chosen another tenant meanwhile, in whose charts these figures do not belong.
  if (tenant !== chosenTenant()) return status;
  const at = Date.parse(status.countedAt);
  for (const { title, read } of TILES) record(title, at, read(status));
  for (const listener of status.listeners) record(`listener ${listener.id}`, at, backlogOf(listener));
  return status;
}

function body(status) {
  return [
    h(
      'div',
      { class: 'tiles' },
      TILES.map((it) => tile(it, status)),
    ),
    troubles(status),
    listeners(status),
    h('div', { class: 'pair' }, blockedKeys(status), latestRefusals(status)),
  ];
}

/** Leads to exactly the deliveries that `count` counts, if there are any. */
function figureLink(count, selection, scope, text) {
  return count > 0 ? link(['deliveries'], { ...scope, ...SELECTIONS[selection] }, text) : text;
}

function tile({ title, read, opens, tone = '', note }, stats) {
  const value = read(stats);
  const figure = title === 'Oldest' ? (stats.oldestAge > 0 ? duration(stats.oldestAge) : '–') : number(value);
  return h(
    'div',
    { class: 'card tile' },
    h('h2', null, opens ? link(['deliveries'], SELECTIONS[opens], title) : title),
    h('strong', { class: value > 0 && tone }, opens ? figureLink(value, opens, {}, figure) : figure),
    muted(note(stats)),
    chart(title, title === 'Oldest' ? 'Seconds' : title, tone),
  );
}

function troubles({ troubles, listeners }) {
  const paused = listeners.filter((it) => it.paused).map(({ id }) => ({ listener: id, message: `${id} is paused.` }));
  const lines = [...troubles, ...paused].map((trouble) => {
    const { kind, listener, message, function: name } = trouble;
    if (kind === 'stalled') return stalledNotice(trouble);
    if (kind === 'stuck') return notice('bad', message, link(['runs'], { function: name, status: 'stuck' }, 'See why'));
    if (kind === 'overdue') return notice('warn', message, link(['schedules'], {}, 'See which'));
    const selection = { dead: SELECTIONS.dead, unattended: { status: 'pending,running' } }[kind] ?? SELECTIONS.backlog;
    const more = link(['deliveries'], { listener, ...selection }, kind === 'dead' ? 'See why' : 'See what waits');
    return notice(kind === 'dead' ? 'bad' : 'warn', message, more);
  });
  const calm = notice('good', 'Nothing needs attention.');
  return h('section', { class: 'notices', 'aria-label': 'Needs attention' }, lines.length > 0 ? lines : calm);
}

function listeners({ listeners, relays, countedAt }) {
  const aside = muted(counted(relays.length, 'instance'), ' delivering · counted ', relative(countedAt));
  if (listeners.length === 0) {
    const advice = ['A method with ', code('@DurableEventListener'), ' appears here once its application has started.'];
    return card({ title: 'Listeners', aside }, empty('No listeners yet', advice));
  }
  const count = (read, selection, tone) => ({
    kind: 'figure',
    cell: (it) => {
      const figure = h('span', { class: read(it) > 0 ? tone : 'muted' }, number(read(it)));
      return figureLink(read(it), selection, { listener: it.id }, figure);
    },
  });
  const columns = {
    Listener: ({ id, events }) => [link(['deliveries'], { listener: id }, id), h('small', null, events.join(', '))],
    State: {
      kind: 'standing',
      cell: ({ paused, attended }) => badge(paused ? 'paused' : attended ? 'active' : 'unattended'),
    },
    Trend: { kind: 'trend', cell: ({ id }) => chart(`listener ${id}`, `Backlog of ${id}`) },
    Backlog: count(backlogOf, 'backlog'),
    Oldest: { kind: 'figure', cell: ({ oldestAge }) => (oldestAge > 0 ? duration(oldestAge) : muted('–')) },
    Delayed: count((it) => it.delayed, 'delayed'),
    ...(listeners.some((it) => it.limited !== undefined) && { Limited: count((it) => it.limited ?? 0, 'limited') }),
    Dead: count((it) => it.dead, 'dead', 'bad'),
    Actions: actionColumn(({ id, paused }) => {
      const verb = paused ? 'Resume' : 'Pause';
      // A listener serves all tenants.
      return !chosenTenant() && button(verb, () => setPaused(id, !paused), { 'aria-label': `${verb} ${id}` });
    }),
  };
  return card({ title: 'Listeners', aside }, table(listeners, columns));
}

function blockedKeys({ blocked, blockedKeys }) {
  const aside =
    blockedKeys > blocked.length && link(['deliveries'], SELECTIONS['blocking a key'], `All ${number(blockedKeys)}`);
  const columns = {
    Key: (it) => [keyLink(it), h('small', null, it.listener)],
    'Held by': {
      kind: 'wide',
      cell: ({ id, error }) => [link(['deliveries', id], {}, `Delivery ${id}`), h('small', null, clipped(error))],
    },
    Actions: actionColumn(deliveryButtons),
  };
  const none = empty('No blocked keys', 'A dead delivery with a key would hold back the later ones of that key.');
  return card({ title: 'Blocked keys', aside }, blockedKeys > 0 ? table(blocked, columns) : none);
}
