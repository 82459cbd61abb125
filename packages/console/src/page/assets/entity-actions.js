import { button, prompt } from './actions.js';
import { change } from './api.js';
import { h } from './dom.js';
import { field, input, select } from './parts.js';

export function entityButtons(flow, entity) {
  return [
    flow.events.length > 0 && button('Send an event', () => send(flow, entity)),
    button('Reset', () => reset(flow, entity)),
  ];
}

function send({ name: workflow, events }, { id }) {
  // One key for the dialog, so that sending again after a lost answer applies the event once.
  const idempotencyKey = `console-${crypto.getRandomValues(new Uint32Array(4)).join('-')}`;
  const fields = [
    field('Event', select({ name: 'event' }, events)),
    field('Payload (JSON)', h('textarea', { name: 'payload', rows: 6, spellcheck: 'false', placeholder: '{ }' })),
  ];
  const text = 'Its guards and actions run, as if the application had sent it.';
  prompt({ title: `Send an event to ${workflow} ${id}`, text, fields, verb: 'Send' }, async (values) => {
    const { outcome, state, reasons } = await change('send', { workflow, id, idempotencyKey, ...values });
    if (outcome === 'rejected') throw new Error(`It was refused in ${state}: ${reasons.join(', ')}.`);
    const told = { applied: 'Applied', deferred: 'Deferred until it moves on', duplicate: 'It was sent already' };
    return ['good', `${told[outcome]}. ${workflow} ${id} is in ${state}.`];
  });
}

function reset({ name: workflow, states }, { id, state: current, heldBy }) {
  const fields = [
    field(
      'State',
      select(
        { name: 'state' },
        states.map(({ name }) => name),
        String(current),
      ),
    ),
    field('Reason', input({ name: 'reason', required: true, placeholder: 'It is kept in the timeline' })),
    h('label', { class: 'option' }, h('input', { type: 'checkbox', name: 'hooks' }), 'Run the hooks for entering it'),
  ];
  const text =
    `It is in ${current}. A reset skips every guard and action, cancels the timers and auto steps that have failed, ` +
    "and starts the new state's.";
  const question = { title: `Reset ${workflow} ${id}`, text, warnings: [heldBy && heldUp(heldBy)], fields };
  prompt({ ...question, verb: 'Reset', danger: true }, async (values) => {
    const result = await change('reset', { workflow, id, expected: String(current), ...values });
    const done = `${workflow} ${id} is in ${result.state}.`;
    return result.heldBy ? ['warn', `${done} ${heldUp(result.heldBy)}`] : ['good', done];
  });
}

function heldUp(delivery) {
  return `Its timers and auto steps will wait behind a dead trigger, until you retry or cancel delivery ${delivery}.`;
}
