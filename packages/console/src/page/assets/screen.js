import { h, update } from './dom.js';
import { card, empty, heading, notice } from './parts.js';
import { steadily } from './steady.js';

const EVERY = 2000;
/** A view rests for at least this many times as long as it took to load, so a slow list does not keep a database busy. */
const REST = 5;

/** What the page shows now. */
let shown;

/**
 * Shows a view in `main`. A view has a `title`, a fixed `head`, and a `body(data)` for what `load()` resolves to. It
 * loads again and again for as long as it is seen. `failed(error, data)` may return what to show in place of an error.
 */
export function show(main, view) {
  clearTimeout(shown?.timer);
  const warning = h('div', { role: 'alert', class: 'warning' });
  const body = h('div', { class: 'stack' }, h('p', { class: 'loading' }, 'Loading…'));
  shown = { main, view, warning, body, loads: 0 };
  document.title = `${view.title} · oncommit`;
  main.replaceChildren(h('div', { class: 'stack' }, view.head, warning, body));
  return refresh();
}

export async function refresh() {
  const screen = shown;
  if (screen.isDenied) return;
  const turn = ++screen.loads;
  clearTimeout(screen.timer);
  const startedAt = performance.now();
  const { data, error } = await screen.view.load().then(
    (data) => ({ data }),
    (error) => ({ error }),
  );
  if (screen !== shown || turn !== screen.loads) return;
  if (error?.isDenial) return deny(screen, error);

  const rest = error ? 0 : Math.min(REST * (performance.now() - startedAt), 15_000);
  screen.timer = setTimeout(refreshIfSeen, Math.max(EVERY, rest));
  const isStale = error !== undefined && screen.data !== undefined && error.status !== 404;
  screen.data = data ?? screen.data;
  steadily(() => {
    update(screen.warning, isStale && notice('bad', `Not up to date. ${error.message}`));
    if (!error) redraw();
    else if (!isStale) update(screen.body, screen.view.failed?.(error, screen.data) ?? failure(error));
  });
}

/** Draws the same data again. */
export function redraw() {
  update(shown.body, shown.view.body(shown.data));
  revealCurrent(shown);
}

/** A diagram that is wider than the screen is scrolled to the current state, whenever the state or the screen's width is new. */
function revealCurrent(screen) {
  const current = screen.body.querySelector('.canvas [aria-current]');
  const sight = `${current?.textContent} ${innerWidth}`;
  if (!current || sight === screen.revealed) return;
  screen.revealed = sight;
  const canvas = current.closest('.canvas');
  const middleOf = (element) => element.getBoundingClientRect().x + element.getBoundingClientRect().width / 2;
  canvas.scrollLeft += middleOf(current) - middleOf(canvas);
}

/** Takes all data off the page. It asks no more, since each request might bring up the browser's password prompt. */
function deny(screen, { message }) {
  Object.assign(screen, { isDenied: true, data: undefined });
  for (const element of document.querySelectorAll('dialog, .toasts > *, datalist > *')) element.remove();
  const again = h('button', { type: 'button', onclick: () => location.reload() }, 'Reload');
  const advice = h('div', { role: 'alert' }, card({}, empty('You have no access', message, h('br'), again)));
  document.title = 'oncommit';
  screen.main.replaceChildren(h('div', { class: 'stack' }, heading('No access'), advice));
}

function refreshIfSeen() {
  if (!document.hidden) refresh();
}

addEventListener('resize', () => shown && revealCurrent(shown));
document.addEventListener('visibilitychange', () => shown && refreshIfSeen());

function failure({ status, message }) {
  const again = h('button', { type: 'button', onclick: refresh }, 'Try again');
  const title = status === 404 ? 'Not found' : 'This could not be loaded';
  return h('div', { role: 'alert' }, card({}, empty(title, message, h('br'), again)));
}
