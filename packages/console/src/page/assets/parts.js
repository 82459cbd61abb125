import { href } from './api.js';
import { h } from './dom.js';

const TONES = {
  good: ['completed', 'active', 'applied'],
  bad: ['dead', 'failed'],
  warn: ['paused', 'unattended', 'rejected', 'read-only'],
  info: ['running', 'deferred'],
};

export function badge(text, tone = Object.keys(TONES).find((name) => TONES[name].includes(text))) {
  return h('span', { class: `badge ${tone ?? ''}` }, text);
}

export function link(path, query, ...children) {
  return h('a', { href: href(path, query) }, children);
}

export function code(text) {
  return h('code', null, text);
}

export function muted(...children) {
  return h('span', { class: 'muted' }, children);
}

/** One line of a long text. */
export function clipped(text) {
  return h('span', { class: 'clipped', title: text }, text?.trim());
}

export function block(text, label) {
  return h('pre', { tabindex: 0, role: 'group', 'aria-label': label }, text);
}

export function heading(title, ...beside) {
  return h('div', { class: 'heading' }, h('h1', { tabindex: -1 }, title), beside);
}

/** A card whose title changes needs a `key`, or a refresh would draw it anew. */
export function card({ title, aside, key = title }, ...children) {
  const header = title && h('header', null, h('h2', null, title), aside && h('div', { class: 'aside' }, aside));
  return h('section', { class: 'card', 'aria-label': title, 'data-key': key }, header, children);
}

/** A text that is shown on request, and then stays open. What holds it needs a `data-key` if it may move. */
export function folded(text, label = 'Payload') {
  return text && h('details', { 'data-key': label }, h('summary', null, label), block(text, label));
}

/**
 * `columns` maps each heading to its cell, or to `{ cell, kind, head }`. `kind` is the cell's class. `keyOf` tells the
 * rows apart from one refresh to the next. On a phone each row is a block, whose cells are labelled with the headings.
 */
export function table(rows, columns, keyOf = (row) => row.id) {
  const shapes = Object.entries(columns).map(([title, it]) => ({ title, ...(it.cell ? it : { cell: it }) }));
  const head = shapes.map(({ title, kind, head = title }) => h('th', { scope: 'col', class: kind }, head));
  const line = (row) =>
    shapes.map(({ title, cell, kind, head }) => h('td', { class: kind, 'data-label': !head && title }, cell(row)));
  const body = rows.map((row) => h('tr', { 'data-key': keyOf(row) }, line(row)));
  const whole = h('table', null, h('thead', null, h('tr', null, head)), h('tbody', null, body));
  return h('div', { class: 'scroller' }, whole);
}

/** The links under a list. `query` has the page's own `cursor`, and `next` is that of the page after it, if any. */
export function pages(path, query, next, { cursor = 'before', first = '← Newest', further = 'Older →' } = {}) {
  const links = [
    query[cursor] && link(path, { ...query, [cursor]: undefined }, first),
    next && link(path, { ...query, [cursor]: next }, further),
  ].filter(Boolean);
  return links.length > 0 && h('nav', { class: 'pages', 'aria-label': 'Pages' }, links);
}

/** The names and values of one thing. A name without a value is left out. */
export function facts(values) {
  const pairs = Object.entries(values).filter(([, value]) => value);
  return h(
    'dl',
    null,
    pairs.map(([name, value]) => [h('dt', null, name), h('dd', null, value)]),
  );
}

/** A column of buttons, whose heading only a screen reader needs. */
export function actionColumn(cell) {
  return { cell, kind: 'actions', head: h('span', { class: 'unseen' }, 'Actions') };
}

export function empty(title, ...advice) {
  return h('div', { class: 'empty' }, h('strong', null, title), h('p', null, advice));
}

export function notice(tone, message, ...after) {
  return h('div', { class: `notice ${tone}` }, h('span', null, message), after);
}

export function field(label, control) {
  return h('label', { class: 'field' }, h('span', null, label), control);
}

export function select(attributes, values, chosen) {
  const option = (value) => h('option', { value, selected: value === chosen }, value || 'any');
  return h('select', attributes, values.map(option));
}

export function input(attributes) {
  return h('input', { type: 'text', autocomplete: 'off', spellcheck: 'false', ...attributes });
}

/** A form that calls `submit` with its values, and sends nothing itself. */
export function form(attributes, submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit(Object.fromEntries(new FormData(event.target)));
  };
  return h('form', { ...attributes, onsubmit }, children);
}
