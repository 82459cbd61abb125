import { ask, canChange, change, chosenTenant, hasTenants, PATIENCE } from './api.js';
import { h } from './dom.js';
import { counted, deliveries, exact } from './format.js';
import { form, notice } from './parts.js';
import { refresh } from './screen.js';
import { steadily } from './steady.js';
import { isLater, timersAmong, warningsAbout } from './timers.js';

const DONE = { retry: 'Retried', cancel: 'Cancelled', restore: 'Put back' };
const CANCELLING = 'The listener will not get the event, and later deliveries with the same key go ahead without it.';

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
async function noticeably(work) {
  let working;
  const slow = setTimeout(() => (working = toast('info', 'Working…')), 400);
  try {
    return await work();
  } finally {
    clearTimeout(slow);
    working?.remove();
  }
}

/** Fetches what a question needs. The question must not then come up over another page, or for another tenant. */
export async function patiently(fetch) {
  const address = location.hash;
  const result = await noticeably(fetch);
  if (location.hash === address) return result;
  throw new Error('You left the page before the question was ready, so nothing was changed.');
}

/** Makes a change without asking. `work` resolves to what to tell the operator: a tone and a message. */
export async function perform(work) {
  toast(...(await noticeably(work).catch((error) => ['bad', error.message])));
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
      toast(...(await noticeably(() => work(values))));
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
  const gone = (target.bounds?.count ?? count) - count;
  const left = refusals.length > 0 ? ` ${deliveries(refusals.length)} stayed as before. ${refusals[0]}` : '';
  const moved = gone > 0 ? ` ${deliveries(gone)} had moved on by then.` : '';
  return [left || moved ? 'warn' : 'good', `${DONE[action]} ${deliveries(count)}.${left}${moved}`];
}

/** A delivery whose status is no longer the one on the screen is left alone. */
function applyTo(action, selection) {
  return apply(action, { ids: selection.map(({ id }) => id), statuses: selection.map(({ status }) => status) });
}

function nameOf(selection) {
  return selection.length === 1 ? `delivery ${selection[0].id}` : deliveries(selection.length);
}

/** Dead deliveries are retried at once. Any other would run against what someone intended, so that is asked first. */
export function retry(selection) {
  const cancelled = selection.filter(({ status }) => status === 'cancelled');
  const early = selection.filter((it) => it.status !== 'dead' && isLater(it));
  const doubtful = selection.filter(({ status }) => status === 'cancelled' || status === 'pending');
  if (doubtful.length === 0) return perform(() => applyTo('retry', selection));
  const text = [
    early.length > 0 && `${deliveries(early.length)} would run ahead of time.`,
    early.length === 1 && `It is due on ${exact(early[0].dueAt)}.`,
    cancelled.length > 0 && `${deliveries(cancelled.length)} that someone cancelled would run after all.`,
  ].filter(Boolean);
  const question = {
    title: `Run ${nameOf(selection)} now?`,
    text: text.join(' ') || 'What is due already keeps its turn.',
    warnings: warningsAbout(timersAmong(doubtful), 'retry'),
    verb: 'Run now',
    danger: true,
  };
  return prompt(question, () => applyTo('retry', selection));
}

export function cancel(selection) {
  const what = nameOf(selection);
  const warnings = warningsAbout(timersAmong(selection), 'cancel');
  const question = { title: `Cancel ${what}?`, text: CANCELLING, warnings, verb: `Cancel ${what}`, danger: true };
  prompt(question, () => applyTo('cancel', selection));
}

export function restore(selection) {
  const what = nameOf(selection);
  const text =
    selection.length === 1 ? `It will run on ${exact(selection[0].dueAt)}.` : 'Each will run at its own time.';
  prompt({ title: `Put back ${what}?`, text, verb: 'Put back' }, () => applyTo('restore', selection));
}

/** For all that match, on every page. It counts them first, and then changes those and no others. */
export async function changeAll(action, filter) {
  const { count, timers, bounds } = await patiently(() => ask('impact', { ...filter, change: action }));
  if (count === 0) return perform(async () => ['info', 'No delivery matches any more.']);
  const verb = action === 'retry' ? 'Retry' : 'Cancel';
  const named = ['listener', 'key', 'eventId', 'name'].filter((name) => filter[name]);
  const scope = named.map((name) => `${name} “${filter[name]}”`).join(' and ');
  const whose = chosenTenant() ? ` of the tenant “${chosenTenant()}”` : hasTenants ? ' of all tenants' : '';
  const timed = Object.values(timers).reduce((sum, each) => sum + each, 0);
  const text = [
    `This goes for ${scope ? `those with ${scope}` : 'every listener'}${whose}, on all pages.`,
    `${timed === 0 ? 'None is a timer' : counted(timed, 'is a timer', 'are timers')}.`,
    action === 'retry' ? 'If the cause remains, they will fail and be listed as dead again.' : CANCELLING,
  ];
  const question = {
    title: `${verb} ${deliveries(count)}?`,
    text: text.join(' '),
    warnings: warningsAbout(timers, action),
    verb: `${verb} ${deliveries(count)}`,
    danger: action !== 'retry',
  };
  return prompt(question, () => apply(action, { filter, bounds }));
}

export function setPaused(listener, paused) {
  return perform(async () => {
    await change(paused ? 'pause' : 'resume', { listener });
    return ['good', `${paused ? 'Paused' : 'Resumed'} ${listener}.`];
  });
}

/** What can be done to a delivery in its status. */
export function deliveryButtons(delivery, { prominent } = {}) {
  const { id, status } = delivery;
  // The list that has the button may know too little of the delivery to say what will happen.
  const whole = async () =>
    status === 'dead' ? delivery : { ...(await patiently(() => ask('delivery', { id }))), status };
  const offer = (verb, act, tone) =>
    button(verb, async () => act([await whole()]), {
      'aria-label': `${verb} delivery ${id}`,
      'data-key': verb,
      class: tone,
    });
  const tone = prominent && 'primary';
  const isAhead = (status === 'pending' || status === 'cancelled') && isLater(delivery);
  return [
    isAhead && status === 'cancelled' && offer('Put back', restore, tone),
    isAhead && offer('Run now', retry),
    !isAhead && (status === 'dead' || status === 'cancelled') && offer('Retry', retry, tone),
    (status === 'dead' || status === 'pending') && offer('Cancel', cancel),
  ];
}
