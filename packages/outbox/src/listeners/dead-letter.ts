import { defineEvent, type EventDefinition } from '@oncommit/core';
import { isStorable } from '../codec/names.js';
import { LONGEST_NAME } from '../options.js';
import { digestOf } from './group.js';

/** What `deadLetterOf` carries. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a listener's id says nothing about its events
export interface DeadLetter<Payload = any> {
  /** The id of the listener that gave up. */
  readonly listener: string;
  /** Names the dead delivery to `Outbox.get`, `retry` and `cancel`. */
  readonly deliveryId: string;
  /** The name of its event. */
  readonly name: string;
  /** Its payload, as it was stored. */
  readonly payload: Payload;
  /** The last failure, with its stack and causes. */
  readonly error: string;
  readonly attempts: number;
}

const PREFIX = 'oncommit.dead-letter';

/** The event that is published each time that a delivery to this listener dies, in the transaction that marks it dead. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as above
export function deadLetterOf<Payload = any>(listener: string): EventDefinition<DeadLetter<Payload>> {
  if (typeof listener !== 'string' || listener === '') {
    throw new TypeError("deadLetterOf needs a listener's id, such as 'billing.charge'.");
  }
  return defineEvent<DeadLetter<Payload>>(deadLetterName(listener));
}

export function deadLetterName(listener: string): string {
  const name = `${PREFIX}.${listener}`;
  return name.length <= LONGEST_NAME && isStorable(name) ? name : `${PREFIX}#${digestOf(listener)}`;
}

export function isDeadLetter(name: string): boolean {
  return name.startsWith(`${PREFIX}.`) || name.startsWith(`${PREFIX}#`);
}
