import { ask } from './api.js';
import { h } from './dom.js';
import { counted, number, relative } from './format.js';
import { badge, block, card, code, empty, facts, folded, heading, link, muted, notice, pages } from './parts.js';
import { runButtons } from './run-actions.js';
import { runBadge, runLink } from './runs.js';

const TONES = { pending: 'info', completed: 'good', failed: 'bad', stuck: 'bad', abandoned: '' };

export function oneRun(name, { id, before }) {
  return {
    title: `${name} ${id}`,
    head: heading(`${name} ${id}`, link(['runs'], { function: name }, `All runs of ${name}`)),
    load: () => ask('run', { function: name, id, before }),
    body: (run) => [
      problems(run),
      h(
        'div',
        { class: 'pair run' },
        h('div', { class: 'stack' }, summary(run), values(run)),
        h('div', { class: 'stack' }, timeline(run), pages(['runs', name], { id, before }, run.earlierSteps, LATEST)),
      ),
    ],
  };
}

const LATEST = { first: 'Latest steps', further: 'Earlier steps' };

function problems({ status, ending, error, wakeAt, obstacles }) {
  const lines = obstacles.map(({ kind, message, deliveryId }) => {
    const tone = kind === 'dead' || kind === 'cancelled' ? 'bad' : 'warn';
    return notice(tone, message, link(['deliveries', deliveryId], {}, `Open delivery ${deliveryId}`));
  });
  const again = wakeAt && [' It tries again ', relative(wakeAt), '.'];
  const ended = ending === 'failed' ? 'It failed' : 'It was cancelled';
  const own =
    status === 'stuck'
      ? notice('bad', [error.message, again])
      : ending &&
        notice(ending === 'failed' ? 'bad' : 'warn', error.message ? `${ended}: ${error.message}` : `${ended}.`);
  return (own || lines.length > 0) && h('section', { class: 'notices', 'aria-label': 'Needs attention' }, own, lines);
}

function summary(run) {
  const { status, ending, tenant, parent, createdAt, startedAt, finishedAt, wakeAt } = run;
  const known = facts({
    Status: [runBadge(status), ending && !finishedAt && muted(` It ends as ${ending} once its steps are undone.`)],
    Tenant: tenant,
    Parent: parent && runLink(parent, `${parent.function} ${parent.id}`),
    Created: relative(createdAt),
    Started: startedAt ? relative(startedAt) : 'not yet',
    Wakes: !finishedAt && wakeAt && relative(wakeAt),
    Ended: finishedAt && relative(finishedAt),
    Deliveries: !finishedAt && link(['deliveries'], { key: run.id }, 'With its id as their key'),
  });
  return card({ title: 'Run', aside: runButtons(run) }, known);
}

function values({ input, progress, output }) {
  const shown = Object.entries({ Input: input, Progress: progress, Output: output }).filter(([, text]) => text);
  return shown.map(([title, text]) => card({ title }, block(text, title)));
}

function timeline(run) {
  const { steps, stepCount, earlierSteps } = run;
  const range = steps.length < stepCount && `${number(earlierSteps + 1)} to ${number(earlierSteps + steps.length)} of `;
  const list = h(
    'ol',
    { class: 'timeline' },
    steps.map((it) => entry(run, it)),
  );
  const none = empty('No steps yet', 'A step shows once it has finished, failed or begun to wait.');
  return card({ title: 'Timeline', aside: muted(range, counted(stepCount, 'step')) }, steps.length > 0 ? list : none);
}

function entry(run, step) {
  const { name, kind, attempts, result } = step;
  // The notice above the timeline has a stuck step's whole message.
  const error = (step.status === 'stuck' && step.error?.cause) || step.error;
  // What a run left open when it began to end will never finish.
  const isLeft = run.finishedAt || (run.ending && (kind === 'wait' || kind === 'sleep'));
  const status = step.status === 'pending' && isLeft ? 'abandoned' : step.status;
  const about = [kind, attempts > 0 && counted(attempts, 'attempt')].filter(Boolean).join(' · ');
  const title = h('strong', null, kind === 'undo' ? `Undo ${name}` : name);
  return h(
    'li',
    { class: `step-${status}`, 'data-key': `${kind} ${name}` },
    h('div', null, title, badge(status, TONES[status]), muted(about)),
    h('p', null, standing(run, { ...step, status })),
    error && h('p', { class: 'error' }, `${error.name}: ${error.message}`),
    folded(result, kind === 'wait' ? 'Payload' : 'Result'),
  );
}

/** What a step waits for, or how its wait ended. */
function standing(run, { name, kind, status, dueAt, awaits = [], signal, childId, children = [] }) {
  const isPending = status === 'pending';
  if (kind === 'sleep') return [status === 'completed' ? 'Ended ' : 'Ends ', relative(dueAt)];
  if (kind === 'wait') {
    if (status === 'completed') return signal ? ['Answered by ', code(signal)] : 'Timed out';
    const events = awaits.map((event, at) => [at > 0 && ' or ', code(event)]);
    return [
      isPending ? 'Waits for ' : 'Waited for ',
      events,
      isPending && dueAt && [', and times out ', relative(dueAt)],
    ];
  }
  if (kind === 'child') {
    return children.map(({ fn, status }) => [
      runLink({ function: fn, id: childId }, `Run of ${fn}`),
      ' ',
      runBadge(status),
    ]);
  }
  if (kind === 'map') {
    const some = ({ status, count }) =>
      link(['runs'], { parent: run.cursor, step: name, status }, `${number(count)} ${status}`);
    return children.length > 0
      ? [`Runs of ${children[0].fn}: `, children.map((it, at) => [at > 0 && ', ', some(it)])]
      : 'No children';
  }
  return isPending && dueAt && ['Next attempt ', relative(dueAt)];
}
