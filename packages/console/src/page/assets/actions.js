import { canChange, change, PATIENCE } from './api.js';
import { h } from './dom.js';
import { deliveries } from './format.js';
import { form, notice } from './parts.js';
import { refresh } from './screen.js';
import { steadily } from './steady.js';

const DONE = { retry: 'Retried', cancel: 'Cancelled' };

export const toasts = h('div', { class: 'toasts', role: 'status' });

function toast(tone, message) {
  const element = notice(tone, message);
  // Bad news stays for its time, whatever is done next.
  for (const earlier of toasts.querySelectorAll('.good')) earlier.remove();
  toasts.append(element);
  if (toasts.children.length > 3) toasts.firstChild.remove();
  setTimeout(() => element.remove(), tone === 'good' ? 5000 : PATIENCE);
  return element;
}

/** A button that changes something. A read-only console has none. It is busy until what `act` returns has settled. */
export function button(label, act, attributes) {
  const onclick = async ({ currentTarget }) => {
    if (currentTarget.ariaBusy) return;
    currentTarget.ariaBusy = 'true';
    try {
      await act();
    } catch (error) {
      toast('bad', error.message);
    }
    currentTarget.ariaBusy = null;
  };
  return canChange && h('button', { type: 'button', onclick, ...attributes }, label);
}

/** Says "Working…" for as long as `work` takes, if that is long enough to notice. */
export async function patiently(work) {
  let working;
  const slow = setTimeout(() => (working = toast('info', 'Working…')), 400);
  try {
    return await work();
  } finally {
    clearTimeout(slow);
    working?.remove();
  }
}

/** Makes a change without asking. `work` resolves to what to tell the operator: a tone and a message. */
export async function perform(work) {
  toast(...(await patiently(work).catch((error) => ['bad', error.message])));
  await settle();
}

/** The button that had the focus may be gone now. */
async function settle() {
  await refresh();
  if (document.activeElement === document.body) document.querySelector('h1').focus({ preventScroll: true });
}

/**
 * Asks before it makes a change. `text` says what will happen, and each of `warnings` is a consequence that must not be
 * overlooked. `work` gets the values of `fields`. If it fails, the dialog says why and keeps what was typed.
 */
export function prompt({ title, text, warnings = [], fields = [], verb, danger }, work) {
  const problem = h('div', { role: 'alert' });
  const close = () => steadily(() => dialog.close());
  const back = h('button', { type: 'button', autofocus: fields.length === 0, onclick: close }, 'Back');
  const go = h('button', { class: danger ? 'danger' : 'primary' }, verb);
  const submit = async (values) => {
    if (dialog.ariaBusy === 'true') return;
    dialog.ariaBusy = 'true';
    try {
      toast(...(await patiently(() => work(values))));
      close();
    } catch (error) {
      if (dialog.open) steadily(() => problem.replaceChildren(notice('bad', error.message)));
      else toast('bad', error.message);
    }
    dialog.ariaBusy = 'false';
    await settle();
  };
  const notices = warnings.filter(Boolean).map((warning) => notice('warn', warning));
  const content = [h('h2', null, title), h('p', null, text), notices, fields, problem, h('footer', null, back, go)];
  const dialog = h('dialog', { 'aria-label': title }, form({ class: 'stack' }, submit, content));
  dialog.addEventListener('close', () => dialog.remove());
  // Its button may have had to fetch something first, and another question may have been opened meanwhile.
  if (document.querySelector('dialog[open]')) return;
  document.body.append(dialog);
  steadily(() => dialog.showModal());
}

async function apply(action, target) {
  const { count, refusals } = await change(action, target);
  const left = refusals.length > 0 ? ` ${deliveries(refusals.length)} stayed as before. ${refusals[0]}` : '';
  return [left ? 'warn' : 'good', `${DONE[action]} ${deliveries(count)}.${left}`];
}

export function retry(ids) {
  return perform(() => apply('retry', { ids }));
}

/** Asks first if some of them are only waiting for their time. */
export function retrySelection(selection) {
  const ids = selection.map(({ id }) => id);
  const early = selection.filter(isLater).length;
  if (early === 0) return retry(ids);
  const text = `${deliveries(early)} would run ahead of time.`;
  return prompt({ title: `Retry ${deliveries(ids.length)}?`, text, verb: 'Run now' }, () => apply('retry', { ids }));
}

function isLater({ status, dueAt }) {
  return status === 'pending' && new Date(dueAt) > Date.now();
}

export function cancel(ids) {
  const what = ids.length === 1 ? `delivery ${ids[0]}` : deliveries(ids.length);
  const text = 'The listener will not get the event, and later deliveries with the same key go ahead without it.';
  prompt({ title: `Cancel ${what}?`, text, verb: `Cancel ${what}`, danger: true }, () => apply('cancel', { ids }));
}

/** For all that match, on every page. */
export function changeAll(action, filter) {
  const verb = action === 'retry' ? 'Retry' : 'Cancel';
  const status = filter.status.replaceAll(',', ' and ');
  const rest = Object.entries(filter).filter(([name]) => name !== 'status');
  const scope = rest.map(([name, value]) => `${name} “${value}”`).join(' and ');
  const text = `This goes for ${scope ? `those with ${scope}` : 'every listener'}, on all pages.`;
  const question = {
    title: `${verb} all ${status} deliveries?`,
    text,
    verb: `${verb} all`,
    danger: action !== 'retry',
  };
  prompt(question, () => apply(action, { filter }));
}

export function setPaused(listener, paused) {
  return perform(async () => {
    await change(paused ? 'pause' : 'resume', { listener });
    return ['good', `${paused ? 'Paused' : 'Resumed'} ${listener}.`];
  });
}

/** Retry and cancel, where the delivery's status allows them. */
export function deliveryButtons({ id, status, dueAt }, { prominent } = {}) {
  const again = isLater({ status, dueAt }) ? 'Run now' : (status === 'dead' || status === 'cancelled') && 'Retry';
  const named = (verb) => ({ 'aria-label': `${verb} delivery ${id}`, 'data-key': verb });
  return [
    again && button(again, () => retry([id]), { ...named(again), class: prominent && 'primary' }),
    (status === 'dead' || status === 'pending') && button('Cancel', () => cancel([id]), named('Cancel')),
  ];
}
