import { durableOn } from '@oncommit/durable/internal';
import type { Engine } from '@oncommit/outbox/internal';
import { propagation, ROOT_CONTEXT, SpanKind, trace, type Context } from '@opentelemetry/api';
import type { Instruments } from './instruments.js';
import { Operation } from './operation.js';
import { currentParent } from './parent.js';

/** A span for each time that a run is awake, and in it one for each attempt of a step. Returns a function that stops it. */
export function traceRuns(engine: Engine, { tracer, attempts, endedRuns }: Instruments): () => void {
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
            // A step's name is not among these, since code may make it from data.
            attributes: { ...description.attributes, 'oncommit.durable.step.kind': activity.kind },
            duration: attempts,
            details: {
              ...details,
              'oncommit.durable.step': activity.step,
              'oncommit.durable.attempt': activity.attempt,
            },
          });
    return operation.run(work) as ReturnType<typeof work>;
  };
  durable.onEnd = (fn, status) =>
    endedRuns.add(1, { 'oncommit.durable.function': fn, 'oncommit.durable.status': status });
  return () => void (durable.tracer = durable.onEnd = undefined);
}

/** A run stays in the trace of the request that started it, even if a signal from another trace has woken it. */
function parentOfRun(headers: Readonly<Record<string, string>>): Context {
  const [current, origin] = [currentParent(), propagation.extract(ROOT_CONTEXT, headers)];
  const traceId = trace.getSpanContext(origin)?.traceId;
  return traceId === undefined || traceId === trace.getSpanContext(current)?.traceId ? current : origin;
}
