import { ask, href } from './api.js';
import { diagram } from './diagram.js';
import { h } from './dom.js';
import { number } from './format.js';
import { card, code, empty, form, heading, input, link, muted, notice } from './parts.js';

const LISTENER_PREFIX = 'workflow:';

let drawings;

/** Definitions do not change while the application runs. */
export async function loadWorkflows() {
  return (drawings ??= (await ask('workflows')).workflows);
}

/** A workflow's key is an entity's id, so it leads to that entity. Any other leads to its deliveries. */
export function keyLink({ listener, key, tenant }) {
  if (key === undefined) return muted('–');
  const text = h('span', { class: 'key' }, key);
  if (!listener.startsWith(LISTENER_PREFIX)) return link(['deliveries'], { key }, text);
  return entityLink(listener.slice(LISTENER_PREFIX.length), { id: key, tenant }, text);
}

/** An entity belongs to its tenant, so its page opens under that one. */
export function entityLink(workflow, { id, tenant }, ...children) {
  return link(['workflows', workflow], { id, ...(tenant && { tenant }) }, children);
}

/** For the overview. Without `entityId`, it stands for the entities that are not named. */
export function stalledNotice({ workflow, entityId: id, tenant, listener, message }) {
  if (id !== undefined) return notice('bad', message, entityLink(workflow, { id, tenant }, 'See why'));
  return notice('warn', message, link(['deliveries'], { listener, status: 'cancelled' }, 'See what was cancelled'));
}

export function lookUp(name, id) {
  return form(
    { class: 'look-up', role: 'search', 'aria-label': `Entities of ${name}` },
    (values) => (location.hash = href(['workflows', name], values)),
    input({
      name: 'id',
      value: id,
      placeholder: 'Entity id',
      'aria-label': `Id of an entity of ${name}`,
      required: true,
    }),
    h('button', null, 'Look up'),
  );
}

/** The diagram with its figures, which the links under it repeat for a keyboard, a small screen and removed states. */
export function countedDiagram(flow, counts, chosen) {
  const known = flow.states.map(({ name }) => name);
  const choice = (state) => {
    const isKnown = known.includes(state);
    const attributes = { href: href(['workflows', flow.name], { state }), 'aria-current': state === chosen && 'page' };
    const figure = h('strong', null, number(counts[state]));
    return h('a', { ...attributes, class: !isKnown && 'bad' }, isKnown ? state : `${state} (unknown)`, ' ', figure);
  };
  const states = [...new Set([...known, ...Object.keys(counts)])];
  return [
    diagram(flow, { counts, current: chosen }),
    h('nav', { class: 'states', 'aria-label': `States of ${flow.name}` }, states.map(choice)),
  ];
}

export function workflowList(only) {
  return {
    title: 'Workflows',
    head: heading('Workflows', link(['refused'], {}, 'Refused triggers')),
    async load() {
      const flows = (await loadWorkflows()).filter(({ name }) => only === undefined || name === only);
      const { workflows } = flows.length > 0 ? await ask('states', { workflow: only }) : {};
      return flows.map((flow) => ({ flow, ...workflows.find(({ name }) => name === flow.name) }));
    },
    body: (flows) => {
      if (flows.length > 0) return flows.map(workflowCard);
      const advice = ['A provider with ', code('@Workflow'), ' is drawn here, if this application has its code.'];
      return card({}, empty(only ? `No workflow named ${only}` : 'No workflows', advice));
    },
  };
}

function workflowCard({ flow, counts, problem }) {
  const content = counts ? countedDiagram(flow, counts) : [diagram(flow), h('p', { class: 'none' }, problem)];
  return card({ title: flow.name, aside: lookUp(flow.name) }, content);
}
