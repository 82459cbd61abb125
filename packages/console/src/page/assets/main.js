import { toasts } from './actions.js';
import { canChange, href } from './api.js';
import { deliveryList } from './deliveries.js';
import { oneDelivery } from './delivery.js';
import { h } from './dom.js';
import { entityList } from './entities.js';
import { oneEntity } from './entity.js';
import { limitList } from './limits.js';
import { overview } from './overview.js';
import { badge, form, input } from './parts.js';
import { keepingPlace } from './place.js';
import { refusedList } from './refused.js';
import { oneRun } from './run.js';
import { runList } from './runs.js';
import { scheduleList } from './schedules.js';
import { show } from './screen.js';
import { mayChooseTenant, tenantFilter, tenantList } from './tenant.js';
import { workflowList } from './workflows.js';

const SECTIONS = {
  '': 'Overview',
  deliveries: 'Deliveries',
  workflows: 'Workflows',
  runs: 'Runs',
  schedules: 'Schedules',
  limits: 'Limits',
  ...(mayChooseTenant && { tenants: 'Tenants' }),
};

const main = h('main');
const tabs = Object.entries(SECTIONS).map(([path, title]) => h('a', { 'data-path': path }, title));
const finder = input({ name: 'key', type: 'search', placeholder: 'Find a key', 'aria-label': 'Find a key' });
const find = (values) => {
  location.hash = href(['deliveries'], values);
  finder.form.reset();
};

document.body.append(
  h(
    'header',
    { class: 'bar' },
    h('span', { class: 'brand' }, h('img', { src: new URL('icon.svg', import.meta.url), alt: '' }), 'oncommit'),
    h('nav', { 'aria-label': 'Sections' }, tabs),
    !canChange && badge('read-only'),
    tenantFilter(),
    form({ class: 'finder', role: 'search', 'aria-label': 'Keys' }, find, finder, h('kbd', null, '/')),
  ),
  main,
  toasts,
);

function viewOf(section, name, query) {
  if (section === 'deliveries') return name ? oneDelivery(name) : deliveryList(query);
  if (section === 'workflows' && name && query.id) return oneEntity(name, query);
  if (section === 'workflows') return name && query.state ? entityList(name, query) : workflowList(name);
  if (section === 'refused') return refusedList(query);
  if (section === 'runs') return name && query.id ? oneRun(name, query) : runList({ function: name, ...query });
  if (section === 'schedules') return scheduleList(query);
  if (section === 'limits') return limitList();
  if (section === 'tenants' && mayChooseTenant) return tenantList();
  return overview();
}

function decode(segment) {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** All that decides what is shown is in the address, so any view can be bookmarked or sent to a colleague. */
function navigate() {
  const [, path, search] = /^#?\/?([^?]*)(.*)$/s.exec(location.hash);
  const [section, name] = path.split('/').map(decode);
  const active = Object.hasOwn(SECTIONS, section) ? section : section === 'refused' ? 'workflows' : '';
  for (const tab of tabs) {
    const { path } = tab.dataset;
    tab.href = href([path], path === 'tenants' ? { tenant: '' } : {});
    tab.ariaCurrent = path === active ? 'page' : null;
  }
  keepingPlace(() => show(main, viewOf(section, name || undefined, Object.fromEntries(new URLSearchParams(search)))));
}

addEventListener('hashchange', () => {
  const { id } = document.activeElement;
  document.querySelector('dialog')?.close();
  navigate();
  (document.getElementById(id) ?? main.querySelector('h1')).focus({ preventScroll: true });
});

addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target.closest('input:not([type=checkbox]), textarea, select, dialog')) return;
  event.preventDefault();
  finder.focus();
});

navigate();
