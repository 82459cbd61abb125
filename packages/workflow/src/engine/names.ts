import { checkName } from '@oncommit/outbox/internal';
import type { EntityId } from '../definition/step.js';
import { quote } from '../errors.js';

/** The names of the deliveries that steps schedule, by the kind of their wake-up. They are stored. */
export const DELIVERY_NAMES = { timer: 'workflow:timer', auto: 'workflow:auto', event: 'workflow:event' } as const;

/** Whether a delivery is a timer or an auto step. */
export function isAutomatic({ name }: { readonly name: string }): boolean {
  return name === DELIVERY_NAMES.timer || name === DELIVERY_NAMES.auto;
}

/** The id of a workflow's durable listener. It is stored. */
export function listenerId(workflow: string): string {
  return `workflow:${workflow}`;
}

/** Names an entity at the start of an error's message. */
export function entityLabel(workflow: string, id: EntityId): string {
  return `The entity ${quote(id)} of the workflow ${quote(workflow)}`;
}

/** An entity's id as it is stored. */
export function storedId(workflow: string, id: EntityId): string {
  if ((typeof id === 'string' && id !== '') || typeof id === 'bigint' || Number.isFinite(id)) {
    return checkName(`An entity's id in the workflow ${quote(workflow)}`, String(id));
  }
  const given = id === '' ? 'an empty string' : typeof id === 'object' && id ? 'an object' : String(id);
  throw new TypeError(`An entity's id in the workflow ${quote(workflow)} must be a string or a number. Got ${given}.`);
}
