import { tracingChannel, type TracingChannel } from 'node:diagnostics_channel';

/** The context of the tracing channel `oncommit:durable:run`: the time that a run is awake. It never has a payload. */
export interface RunDiagnostic {
  readonly function: string;
  readonly runId: string;
  /** The headers of the delivery that started the run, which carry its trace. */
  readonly headers: Readonly<Record<string, string>>;
  readonly error?: unknown;
}

/** The context of the tracing channel `oncommit:durable:step`: one attempt of a step or of its undo. */
export interface RunStepDiagnostic {
  readonly function: string;
  readonly runId: string;
  readonly step: string;
  readonly kind: 'transaction' | 'step' | 'undo';
  readonly attempt: number;
  readonly error?: unknown;
}

export const runChannel = tracingChannel<unknown, RunDiagnostic>('oncommit:durable:run');
export const stepChannel = tracingChannel<unknown, RunStepDiagnostic>('oncommit:durable:step');

export function traced<Context extends object, T>(
  channel: TracingChannel<unknown, Context>,
  context: Context,
  work: () => Promise<T>,
): Promise<T> {
  const { hasSubscribers } = channel as { hasSubscribers?: boolean };
  return hasSubscribers ? (channel.tracePromise(work, context) as unknown as Promise<T>) : work();
}
