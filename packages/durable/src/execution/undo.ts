import { inOrderOfFinish, type Journal } from '../journal/journal.js';
import { idempotencyKeyOf, undoKey } from '../journal/keys.js';
import type { Entry } from '../store/store.js';
import type { Call } from './call.js';
import type { Task } from './steps.js';

/**
 * The calls whose undo is due, in the order to run them from the end of the list. A run that completes undoes only the
 * steps that failed or were cut off. A transaction that did not commit left nothing to undo.
 */
export function callsToUndo(calls: Iterable<Call>, journal: Journal): Call[] {
  const due = [...calls].filter(({ key, request }) => {
    const entry = request.options?.undo && journal.get(key);
    if (!entry) return false;
    return entry.state === 'done' ? journal.ending !== undefined : entry.kind === 'step';
  });
  return due.sort((a, b) => inOrderOfFinish(journal.get(a.key) as Entry, journal.get(b.key) as Entry));
}

export function undoTask({ name, key, request }: Call, result: unknown, uid: string): Task {
  return {
    name,
    key: undoKey(name),
    kind: 'undo',
    inTransaction: request.kind === 'transaction',
    options: 'work' in request ? request.options : undefined,
    work: (context) => request.options?.undo?.(result, Object.assign(context, { stepKey: idempotencyKeyOf(uid, key) })),
  };
}
