import { durableOn } from '@oncommit/durable/internal';
import type { Engine } from '@oncommit/outbox/internal';
import { propagation, ROOT_CONTEXT, SpanKind, trace, type Context } from '@opentelemetry/api';
import type { Instruments } from './instruments.js';
import { Operation } from './operation.js';
import { currentParent } from './parent.js';

/** A span for each time that a run is awake, and in it one for each attempt of a step. Returns a function that stops it. */
export function traceRuns(engine: Engine, { tracer }: Instruments): () => void {
  const durable = durableOn(engine);
  durable.tracer = (activity, work) => {
    const { fn, runId } = activity;
    const description = { kind: SpanKind.INTERNAL, attributes: { 'oncommit.durable.function': fn } };
    const details = { 'oncommit.durable.run.id': runId, 'oncommit.tenant': engine.database.runtime.tenancy?.tenant };
    const operation =
      activity.kind === 'run'
        ? new Operation(tracer, { ...description, name: `run ${fn}`, parent: parentOfRun(activity.headers), details })
        : new Operation(tracer, {
            ...description,
            name: `${activity.kind} ${fn} ${activity.step}`,
            parent: currentParent(),
            details: {
              ...details,
              'oncommit.durable.step': activity.step,
              'oncommit.durable.attempt': activity.attempt,
            },
          });
    return operation.run(work) as ReturnType<typeof work>;
  };
  return () => void (durable.tracer = undefined);
}

/** A run stays in the trace of the request that started it, even if a signal from another trace has woken it. */
function parentOfRun(headers: Readonly<Record<string, string>>): Context {
  const [current, origin] = [currentParent(), propagation.extract(ROOT_CONTEXT, headers)];
  const traceId = trace.getSpanContext(origin)?.traceId;
  return traceId === undefined || traceId === trace.getSpanContext(current)?.traceId ? current : origin;
}
