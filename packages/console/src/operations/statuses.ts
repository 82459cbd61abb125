import type { DeliveryFilter, DeliveryStatus } from '@oncommit/outbox';
import { statusesOf } from '@oncommit/outbox/internal';
import { Refusal } from '../errors.js';
import type { Change } from './operator.js';

const STATUSES: readonly DeliveryStatus[] = ['pending', 'running', 'dead', 'cancelled', 'completed'];

/** Each text may list several, with commas between them. */
export function parseStatuses(texts: readonly string[]): DeliveryStatus[] {
  return texts
    .flatMap((text) => text.split(','))
    .map((text) => {
      const status = STATUSES.find((known) => known === text);
      if (status) return status;
      throw new Refusal('BAD_REQUEST', `There is no status '${text}'. Use one of: ${STATUSES.join(', ')}.`);
    });
}

/**
 * The statuses that a bulk change will hit. One that it cannot touch is refused, since passing over it would look as
 * if the change had worked.
 */
export function statusesAffectedBy(change: Change | 'purge', { status }: DeliveryFilter): readonly DeliveryStatus[] {
  const { allowed, usual } = statusesOf(change === 'purge' ? 'delete' : change);
  const statuses = [status ?? usual].flat();
  const left = statuses.find((each) => !allowed.includes(each));
  if (left) throw new Refusal('BAD_REQUEST', `${change} cannot change a ${left} delivery. Leave that status out.`);
  return statuses;
}
