import { decodeValue } from '@oncommit/outbox/internal';
import type { DurableFunctionDefinition } from '../definition/define.js';
import { decodeError, type StoredError } from '../errors.js';
import { inOrderOfFinish } from '../journal/journal.js';
import { childIdOf, nameIn, PROGRESS_KEY } from '../journal/keys.js';
import { splitSignal } from '../journal/values.js';
import type { Entry, RunRow, RunStatus, RunSummaryRow, StepKind } from '../store/store.js';

/** A run in a list. */
export interface RunSummary {
  /** The function's name. */
  readonly function: string;
  readonly id: string;
  /** The tenant that it was started under, and runs under. */
  readonly tenant?: string;
  readonly status: RunStatus;
  readonly createdAt: Date;
  readonly finishedAt?: Date;
  /** Pass the last one of a page to `find` as `before`. */
  readonly cursor: string;
}

/** A run as it is stored. */
export interface RunRecord<Input = unknown, Output = unknown> extends RunSummary {
  readonly input: Input;
  readonly output?: Output;
  /** Why it is stuck. Otherwise why it failed, or with the reason as its message why it was cancelled. */
  readonly error?: StoredError;
  /** The last value that was given to `run.progress`. */
  readonly progress?: unknown;
  /** Finished steps in the order they finished, then the others. A running step shows once it has a record. */
  readonly steps: readonly StepRecord[];
}

export interface StepRecord {
  readonly name: string;
  /** An `undo` has the name of the step that it takes back. */
  readonly kind: StepKind | 'undo';
  readonly status: 'pending' | 'completed' | 'failed' | 'stuck';
  /** How many have ended. Only a step, a transaction and an undo have attempts. */
  readonly attempts: number;
  /** For a wait, the name and payload of its signal. The outputs of children are in their own runs. */
  readonly result?: unknown;
  /** The last failure. */
  readonly error?: StoredError;
  /** The end of a sleep, the deadline of a wait, or the time of the next attempt. */
  readonly dueAt?: Date;
  /** The id of the run that `run.child` started. */
  readonly childId?: string;
}

/** A run must match every field that is given. */
export interface RunFilter {
  function?: DurableFunctionDefinition | string;
  status?: RunStatus | readonly RunStatus[];
  /** `null` matches those with no tenant. Under a tenant, only its own ever match. */
  tenant?: string | null;
  /** The size of a page. Default 100, at most 1,000. */
  limit?: number;
  /** The `cursor` of the last run on the page before. */
  before?: string;
}

const STATUSES = { open: 'pending', done: 'completed', failed: 'failed', blocked: 'stuck' } as const;

export function toSummary({ uid, fn, id, tenant, status, createdAt, finishedAt }: RunSummaryRow): RunSummary {
  const finished = finishedAt === null ? undefined : { finishedAt: new Date(finishedAt) };
  return {
    function: fn,
    id,
    ...(tenant && { tenant }),
    status,
    createdAt: new Date(createdAt),
    ...finished,
    cursor: uid,
  };
}

export function toRecord(run: RunRow, entries: readonly Entry[]): RunRecord {
  const { status, problem, ending, outcome } = run;
  const error = status === 'stuck' ? problem : ending && outcome;
  const progress = entries.find(({ key }) => key === PROGRESS_KEY)?.value;
  return {
    ...toSummary(run),
    input: decodeValue(run.input),
    output: status === 'completed' ? decodeValue(outcome as string) : undefined,
    error: error ? decodeError(error) : undefined,
    progress: progress ? decodeValue(progress) : undefined,
    steps: entries
      .filter(({ kind }) => kind !== 'changed' && kind !== 'progress')
      .sort((a, b) => inOrderOfFinish(a, b) || (a.key < b.key ? -1 : 1))
      .map((entry) => toStep(run.uid, entry)),
  };
}

function toStep(uid: string, entry: Entry): StepRecord {
  const { key, state, dueAt } = entry;
  const kind = entry.kind as StepRecord['kind'];
  return {
    name: nameIn(key),
    kind,
    status: STATUSES[state],
    attempts: kind === 'child' || kind === 'map' ? 0 : entry.attempts,
    ...contentOf(entry),
    ...(dueAt !== null && { dueAt: new Date(dueAt) }),
    ...(kind === 'child' && state !== 'failed' && { childId: childIdOf(uid, key, 0) }),
  };
}

function contentOf({ kind, state, value }: Entry): Pick<StepRecord, 'result' | 'error'> {
  if (value === null || ((kind === 'child' || kind === 'map') && state !== 'failed')) return {};
  if (kind === 'wait' && state === 'open') return {};
  if (state !== 'done') return { error: decodeError(value) };
  if (kind !== 'wait') return { result: decodeValue(value) };
  const [{ event }, payload] = splitSignal(value);
  return { result: { name: event, payload: decodeValue(payload) } };
}
