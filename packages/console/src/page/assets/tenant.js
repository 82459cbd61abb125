import { ask, chosenTenant, confinedTo, hasTenants, href } from './api.js';
import { h, update } from './dom.js';
import { counted, duration, number } from './format.js';
import { badge, card, empty, form, heading, input, link, muted, table } from './parts.js';

/** Whether the operator may look at any tenant. */
export const mayChooseTenant = hasTenants && !confinedTo;

/** A column for a list that has the records of several tenants. */
export function tenantColumn(rows) {
  return !chosenTenant() && rows.some((it) => it.tenant) && { Tenant: ({ tenant }) => tenant ?? muted('–') };
}

/** The filter in the bar. It keeps the list that is shown, and leaves the page of one thing, which has one tenant. */
export function tenantFilter() {
  if (!mayChooseTenant) return confinedTo && badge(`tenant ${confinedTo}`, 'info');
  const known = h('datalist', { id: 'tenants' });
  const box = input({
    name: 'tenant',
    type: 'search',
    list: 'tenants',
    placeholder: 'All tenants',
    'aria-label': 'Tenant',
  });
  const choose = ({ tenant }) => {
    const [, section, name, search] = /^#?\/?([^/?]*)([^?]*)(.*)$/s.exec(location.hash);
    const { before, after, parent, step, ...query } = name ? {} : Object.fromEntries(new URLSearchParams(search));
    location.hash = href([section], { ...query, tenant: tenant.trim() });
  };
  const follow = () => (box.value = chosenTenant() ?? '');
  // Without the suggestions the filter still works.
  const suggest = () =>
    ask('tenants', { tenant: '' }).then(
      ({ tenants }) =>
        update(
          known,
          tenants.map(({ tenant }) => tenant && h('option', { value: tenant })),
        ),
      () => {},
    );
  box.addEventListener('focus', suggest);
  // What is typed and left must not look as if it applied.
  box.addEventListener('blur', follow);
  box.addEventListener(
    'input',
    ({ inputType }) => (!inputType || inputType === 'insertReplacementText') && box.form.requestSubmit(),
  );
  addEventListener('hashchange', follow);
  follow();
  return form({ class: 'tenant-filter', role: 'search', 'aria-label': 'Tenants' }, choose, box, known);
}

export function tenantList() {
  const count = (read, filter, tone) => ({
    kind: 'figure',
    cell: (it) => {
      const figure = h('span', { class: tone }, number(read(it)));
      if (read(it) === 0) return muted('0');
      return it.tenant ? link(['deliveries'], { ...filter, tenant: it.tenant }, figure) : figure;
    },
  });
  const columns = {
    Tenant: { kind: 'wide', cell: ({ tenant }) => (tenant ? link([''], { tenant }, tenant) : muted('No tenant')) },
    Pending: count((it) => it.pending, { status: 'pending' }),
    Running: count((it) => it.running, { status: 'running' }),
    Oldest: { kind: 'figure', cell: ({ oldestAge }) => (oldestAge > 0 ? duration(oldestAge) : muted('–')) },
    Dead: count((it) => it.dead, { status: 'dead' }, 'bad'),
  };
  return {
    title: 'Tenants',
    head: heading('Tenants'),
    load: () => ask('tenants'),
    body: ({ tenants, total }) => {
      if (total === 0)
        return card({}, empty('No tenant has deliveries', 'A tenant is listed for as long as it has some.'));
      const aside = muted(tenants.length < total && `${number(tenants.length)} of `, counted(total, 'tenant'));
      return card(
        { title: 'Most dead first, then furthest behind', aside },
        table(tenants, columns, (it) => it.tenant ?? ''),
      );
    },
  };
}
