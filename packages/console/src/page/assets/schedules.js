import { button, prompt } from './actions.js';
import { ask, change } from './api.js';
import { h } from './dom.js';
import { counted, duration, exact, relative } from './format.js';
import {
  actionColumn,
  badge,
  card,
  code,
  empty,
  field,
  folded,
  heading,
  input,
  link,
  muted,
  notice,
  pages,
  table,
} from './parts.js';
import { searchForm } from './search.js';
import { tenantColumn } from './tenant.js';

const PAGES = { cursor: 'after', first: '← First', further: 'Next →' };
const OVERLAPS = {
  queue: 'It waits for a tick that is unfinished.',
  skip: 'It is skipped if a tick is unfinished.',
  allow: 'It may run beside a tick that is unfinished.',
};

export function scheduleList({ id, after }) {
  const search = searchForm(
    'Schedules',
    (values) => [['schedules'], values],
    field('Schedule id', input({ id: 'id', name: 'id', value: id })),
  );
  return {
    title: 'Schedules',
    head: [heading('Schedules'), search],
    load: () => ask('schedules', { id, after }),
    body: ({ schedules, more, total, overdue }) => [
      overdue.length > 0 && h('section', { class: 'notices', 'aria-label': 'Needs attention' }, overdue.map(lateness)),
      card(
        { title: 'By id', aside: muted(counted(total, 'schedule')) },
        schedules.length > 0 ? scheduleTable(schedules) : nothing(id),
      ),
      pages(['schedules'], { after }, more && schedules.at(-1).cursor, PAGES),
    ],
  };
}

function lateness({ id, tenant, timer, lag }) {
  const message = `${nameOf({ id, tenant })} should have ticked ${duration(lag)} ago.`;
  return notice('warn', message, link(['deliveries'], { listener: timer, key: id, tenant }, 'See its timer'));
}

function nameOf({ id, tenant }) {
  return tenant ? `${id} of ${tenant}` : id;
}

function nothing(id) {
  if (id)
    return empty(
      'No schedule has that id',
      'If it has a tenant, choose that first. ',
      link(['schedules'], {}, 'Clear the filter'),
    );
  return empty(
    'No schedules',
    'A method with ',
    code('@DurableCron'),
    ' appears here, and so does each ',
    code('outbox.schedule'),
    '.',
  );
}

function stateOf({ unadopted, paused, attended }) {
  return unadopted ? badge('no tenant yet', 'warn') : badge(paused ? 'paused' : attended ? 'active' : 'unattended');
}

function scheduleTable(schedules) {
  const columns = {
    Schedule: {
      kind: 'wide',
      cell: ({ id, tenant, event, payload }) => [
        link(['deliveries'], event ? { name: event, tenant } : { listener: id }, id),
        h('small', null, event ?? '@DurableCron'),
        folded(payload),
      ],
    },
    ...tenantColumn(schedules),
    When: ({ cron, timeZone }) => [code(cron), h('small', null, timeZone)],
    State: stateOf,
    'Last tick': { kind: 'figure', cell: ({ lastTickAt }) => (lastTickAt ? relative(lastTickAt) : muted('never')) },
    'Next tick': { kind: 'figure', cell: ({ nextTickAt }) => relative(nextTickAt) },
    Actions: actionColumn(
      (it) => !it.unadopted && button('Run now', () => runNow(it), { 'aria-label': `Run ${nameOf(it)} now` }),
    ),
  };
  return table(schedules, columns, ({ cursor }) => cursor);
}

function runNow(schedule) {
  const { id, tenant, listeners, overlap, nextTickAt, paused, attended } = schedule;
  const takers = listeners.join(', ') || 'no listener';
  const question = {
    title: `Run ${nameOf(schedule)} now?`,
    text: `An extra tick goes to ${takers}. ${OVERLAPS[overlap]} The tick of ${exact(nextTickAt)} still comes.`,
    warnings: [
      paused && 'The schedule is paused. The tick waits for as long as its listener is.',
      !attended && 'No running instance listens for it, so the tick waits for one.',
    ],
    verb: 'Run now',
  };
  prompt(question, async () => {
    await change('run-schedule', { id }, tenant);
    return ['good', `Stored an extra tick of ${nameOf(schedule)}.`];
  });
}
