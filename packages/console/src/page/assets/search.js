import { href } from './api.js';
import { h } from './dom.js';
import { form } from './parts.js';
import { refresh } from './screen.js';

/** The filters above a list. `addressOf` turns their values into the path and the query of the view to show. */
export function searchForm(label, addressOf, ...fields) {
  const go = (values) => {
    const next = href(...addressOf(values));
    if (next === location.hash) refresh();
    else location.hash = next;
  };
  const submit = h('button', { id: 'search', class: 'primary' }, 'Search');
  return form({ class: 'filters', role: 'search', 'aria-label': label }, go, fields, submit);
}
