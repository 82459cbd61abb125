import { button, prompt } from './actions.js';
import { change } from './api.js';
import { h } from './dom.js';
import { counted } from './format.js';
import { field, input } from './parts.js';

/** Signal, retry and cancel, where the run's status allows them. */
export function runButtons(run) {
  const { awaits, status, ending, finishedAt } = run;
  return [
    awaits.length > 0 && button('Signal', () => signal(run), { 'data-key': 'Signal' }),
    status === 'stuck' && button('Retry', () => retry(run), { class: 'primary', 'data-key': 'Retry' }),
    !ending && !finishedAt && button('Cancel run', () => cancel(run), { 'data-key': 'Cancel' }),
  ];
}

const titleOf = (run) => `${run.function} ${run.id}${run.tenant ? ` of ${run.tenant}` : ''}`;

function send(name, run, values) {
  return change(name, { function: run.function, id: run.id, ...values });
}

function signal(run) {
  const question = {
    title: `Signal ${titleOf(run)}?`,
    text: 'The signal answers its wait, and the run goes on. That cannot be taken back. No listener of the event hears of it.',
    fields: [
      field('Event', eventChoice(run.awaits)),
      field('Payload, as JSON', h('textarea', { name: 'payload', rows: 5, spellcheck: 'false' })),
    ],
    verb: 'Send signal',
  };
  prompt(question, async (values) => {
    await send('signal-run', run, values);
    return ['good', `Sent ${values.event} to ${titleOf(run)}.`];
  });
}

/** Among several, none is chosen at first: one may approve what another refuses. */
function eventChoice(events) {
  const options = events.map((value) => h('option', { value }, value));
  return h(
    'select',
    { name: 'event', required: true },
    events.length > 1 && h('option', { value: '' }, 'Choose one'),
    options,
  );
}

function retry(run) {
  const stuck = run.steps.filter(({ status }) => status === 'stuck');
  const names = stuck
    .map(({ kind, name }) => `${kind === 'undo' ? 'The undo of' : 'The step'} “${name}”`)
    .join(' and ');
  const what = names ? `${names} runs again now, with fresh attempts.` : 'It tries to go on now.';
  const question = {
    title: `Retry ${titleOf(run)}?`,
    text: `${what} Finished steps are not repeated. If the cause remains, it is stuck again.`,
    warnings: [run.ending && `It is being undone, and will end as ${run.ending}.`],
    verb: 'Retry run',
  };
  prompt(question, async () => {
    await send('retry-run', run);
    return ['good', `Retried ${titleOf(run)}.`];
  });
}

function cancel(run) {
  const { unfinishedChildren, parent, status } = run;
  const question = {
    title: `Cancel ${titleOf(run)}?`,
    text: 'It stops for good, and cannot be resumed. Each step that it took and that has an undo is taken back, last first.',
    warnings: [
      unfinishedChildren > 0 && `This also cancels ${counted(unfinishedChildren, 'unfinished child run')}.`,
      parent && `Its parent, ${parent.function} ${parent.id}, gets the cancellation as an error, and may fail.`,
      status === 'stuck' && 'It may stay stuck until the cause is fixed and it is retried.',
    ],
    fields: [field('Reason', input({ name: 'reason', maxlength: 4000 }))],
    verb: 'Cancel run',
    danger: true,
  };
  prompt(question, async (values) => {
    await send('cancel-run', run, values);
    return ['good', `Cancelled ${titleOf(run)}.`];
  });
}
