import { tenantNote } from '@oncommit/core/internal';

/** What is kept of an error. Its other fields are left out: an ORM's hold the statement's parameters. */
export interface StoredError {
  readonly name: string;
  readonly message: string;
  readonly code?: string | number;
  readonly cause?: StoredError;
}

/** The base of every error of durable functions. */
export abstract class DurableError extends Error {
  /** Stable across releases, unlike the message. */
  abstract readonly code: string;
}

/** Something was asked for where it cannot be done safely, or is over a limit. */
export class DurableUsageError extends DurableError {
  override readonly name = 'DurableUsageError';
  readonly code = 'DURABLE_USAGE';
}

/** A step has used up its attempts. The function may catch this. */
export class StepFailedError extends DurableError {
  override readonly name = 'StepFailedError';
  readonly code = 'STEP_FAILED';
  /** A copy of the last attempt's error, with its name, message and code. */
  declare readonly cause: Error & StoredError;

  constructor(
    readonly step: string,
    cause: StoredError,
  ) {
    super(`The step ${quote(step)} failed: ${cause.message}`, { cause: revive(cause) });
  }
}

/** The run's function threw or timed out, and its steps are undone. */
export class RunFailedError extends DurableError {
  override readonly name = 'RunFailedError';
  readonly code = 'RUN_FAILED';
  /** A copy of what the function threw, with its name, message and code. */
  declare readonly cause: Error & StoredError;

  constructor(run: string, cause: StoredError) {
    super(`${run} failed: ${cause.message}`, { cause: revive(cause) });
  }
}

/** The run was cancelled. A running step's signal aborts with this too. */
export class RunCancelledError extends DurableError {
  override readonly name = 'RunCancelledError';
  readonly code = 'RUN_CANCELLED';

  constructor(
    run: string,
    readonly reason?: string,
  ) {
    super(`${run} was cancelled${reason ? `: ${reason}` : '.'}`);
  }
}

/** No run has the id: it was never started, or has been pruned. */
export class RunNotFoundError extends DurableError {
  override readonly name = 'RunNotFoundError';
  readonly code = 'RUN_NOT_FOUND';
}

/** Why a run is `stuck`. Users meet it as the run's `error`, and never have it thrown at them. */
export class RunStuckError extends DurableError {
  override readonly name = 'RunStuckError';
  readonly code = 'RUN_STUCK';

  /** With `needsRetry` the run waits for `DurableRuns.retry`. Otherwise it tries again by itself. */
  constructor(
    message: string,
    readonly needsRetry: boolean,
    cause?: unknown,
  ) {
    super(message, cause === undefined ? undefined : { cause });
  }
}

const LONGEST_TEXT = 4000;
const MOST_CAUSES = 3;

export function toStoredError(error: unknown, causes = MOST_CAUSES): StoredError {
  try {
    if (typeof error !== 'object' || error === null) return { name: 'Error', message: shorten(error) };
    const { name = 'Error', message = '', code, cause } = error as Record<string, unknown>;
    return {
      name: shorten(name),
      message: shorten(message),
      ...(typeof code === 'string' && { code: shorten(code) }),
      ...(Number.isFinite(code) && { code: code as number }),
      ...(cause !== undefined && causes > 0 && { cause: toStoredError(cause, causes - 1) }),
    };
  } catch {
    return { name: 'Error', message: 'An error that cannot be shown as text' };
  }
}

export function encodeError(error: unknown): string {
  return JSON.stringify(toStoredError(error));
}

export function decodeError(text: string | null): StoredError {
  return JSON.parse(text as string) as StoredError;
}

function revive({ message, cause, ...fields }: StoredError): Error {
  return Object.assign(new Error(message, cause && { cause: revive(cause) }), fields);
}

function shorten(value: unknown): string {
  return String(value).slice(0, LONGEST_TEXT);
}

export function quote(text: string): string {
  return JSON.stringify(text.slice(0, 255));
}

/** Names a run at the start of a sentence. */
export function titleOf({
  fn,
  id,
  tenant,
}: {
  readonly fn: string;
  readonly id: string;
  readonly tenant?: string;
}): string {
  return `The run ${quote(id)} of ${quote(fn)}${tenantNote(tenant)}`;
}
