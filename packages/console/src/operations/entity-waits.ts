import type { DeliveryRecord } from '@oncommit/outbox';
import type { Standing } from '@oncommit/workflow/internal';
import type { Obstacle } from './diagnosis.js';
import { counted, firstLine, formatDuration } from './wording.js';

/** One reason why an entity is where it is. */
export interface Wait {
  /** `bad` needs an operator, `warn` may, and `info` is the workflow's ordinary course. */
  readonly tone: 'bad' | 'warn' | 'info';
  readonly message: string;
  readonly deliveryId?: string;
}

/** Why an entity waits, gravest first. There is always a reason. `obstacles` are those of the workflow's listener. */
export function waitsOf(entity: Standing, obstacles: readonly Obstacle[]): Wait[] {
  const { known, state, steps, triggers, stale } = entity;
  const waits = [
    ...(known ? [] : [bad(`The workflow has no state ${JSON.stringify(state)}. Reset the entity.`)]),
    ...[...triggers, ...steps].filter(({ status }) => status === 'dead').map(death),
    ...cancellations(entity),
    ...obstacles.filter((obstacle) => isInTheWay(obstacle, entity)).map(({ message }) => warn(message)),
    ...[...triggers, ...steps, ...stale].filter(isRetrying).map(retry),
  ];
  const isExplained = waits.some(({ tone }) => tone === 'bad') || steps.some(isRetrying);
  const leftOver = stale.filter(({ status }) => status === 'dead').map(leftBehind);
  return [...waits, ...(isExplained ? [] : [course(entity)]), ...leftOver];
}

/** The cancelled timer or auto step that leaves the entity with no other, if there is one. */
export function stalledBy({ steps }: Standing): DeliveryRecord | undefined {
  return steps.every(({ status }) => status === 'cancelled') ? steps.at(-1) : undefined;
}

/** The dead trigger that the entity's later deliveries wait behind. */
export function heldBy({ triggers }: Standing): DeliveryRecord | undefined {
  return triggers.find(({ holdsKey }) => holdsKey);
}

/** What a workflow's delivery is to an operator. */
export function stepName({ name, payload }: DeliveryRecord): string {
  if (name === 'workflow:event') return (payload as { message: { event: string } }).message.event;
  return name === 'workflow:auto' ? 'auto step' : name === 'workflow:timer' ? 'timer' : name;
}

function death(delivery: DeliveryRecord): Wait {
  const { id, attempts, error = '', holdsKey } = delivery;
  const what = holdsKey
    ? `the trigger ${stepName(delivery)}, which holds back its later steps`
    : `its ${stepName(delivery)}`;
  return bad(`Stuck after ${counted(attempts, 'attempt')}: ${firstLine(error, 300)} (in ${what})`, id);
}

function cancellations(entity: Standing): Wait[] {
  const last = stalledBy(entity);
  if (last) {
    const rest =
      entity.events.length > 0 ? `only an event will move it: ${entity.events.join(', ')}` : 'nothing will move it';
    return [bad(`Its ${stepName(last)} was cancelled, so ${rest}.`, last.id)];
  }
  const cancelled = entity.steps.filter(({ status }) => status === 'cancelled');
  return cancelled.map((step) => warn(`Its ${stepName(step)} was cancelled.`, step.id));
}

/** A pause holds back the triggers that are still to come, too. The others matter only to what is due. */
function isInTheWay({ kind }: Obstacle, { final, steps, triggers }: Standing): boolean {
  return (kind === 'paused' && !final) || [...steps, ...triggers].some(isDue);
}

function retry(delivery: DeliveryRecord): Wait {
  const { id, attempts, error = '' } = delivery;
  const failed = `${counted(attempts, 'attempt')} at its ${stepName(delivery)} failed`;
  return warn(`${failed}, and the next is due ${when(delivery)}: ${firstLine(error, 300)}`, id);
}

function leftBehind(step: DeliveryRecord): Wait {
  return info(
    `A dead ${stepName(step)} is left over from an earlier state. It does nothing now, so cancel it.`,
    step.id,
  );
}

function course({ final, unstarted, auto, events, steps, triggers }: Standing): Wait {
  const live = [...triggers, ...steps].filter(({ status }) => status === 'pending' || status === 'running');
  const running = live.find(({ status }) => status === 'running');
  if (running) return info(`Its ${stepName(running)} is running.`, running.id);
  const due = live.find(isDue);
  if (due) return info(`Its ${stepName(due)} is due.`, due.id);
  if (final) return info('It is in a final state.');
  if (unstarted) {
    return warn('No step brought it to this state, so its timers and auto step have not started. A reset starts them.');
  }
  const [next] = live.sort((a, b) => a.dueAt.getTime() - b.dueAt.getTime());
  const awaited = [...events, ...(next ? [`its ${stepName(next)}, due ${when(next)}`] : [])];
  const isDeclined = auto && !steps.some(({ name }) => name === 'workflow:auto');
  const declined = isDeclined ? 'Its auto step did not move it. ' : '';
  if (awaited.length > 0) return info(`${declined}It waits for ${awaited.join(' or ')}.`);
  return info(`${declined}No event or timer leads on from here, so it waits for advance() or a reset.`);
}

function isRetrying({ status, attempts }: DeliveryRecord): boolean {
  return status === 'pending' && attempts > 0;
}

function isDue({ status, dueAt }: DeliveryRecord): boolean {
  return status === 'pending' && dueAt.getTime() - Date.now() < 1000;
}

function when(delivery: DeliveryRecord): string {
  return isDue(delivery) ? 'now' : `in ${formatDuration(delivery.dueAt.getTime() - Date.now())}`;
}

function inTone(tone: Wait['tone']): (message: string, deliveryId?: string) => Wait {
  return (message, deliveryId) => ({ tone, message, deliveryId });
}

const [bad, warn, info] = [inTone('bad'), inTone('warn'), inTone('info')];
