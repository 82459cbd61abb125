import { snoozeOf } from '@oncommit/outbox/internal';
import {
  context,
  SpanStatusCode,
  trace,
  type Attributes,
  type Context,
  type Counter,
  type Histogram,
  type Span,
  type SpanKind,
  type Tracer,
} from '@opentelemetry/api';
import { messageOf } from '../errors.js';

export interface Description {
  readonly name: string;
  readonly kind: SpanKind;
  readonly parent: Context;
  /** For the span and the metrics. Each has few values. */
  readonly attributes: Attributes;
  /** For the span alone: ids and keys. */
  readonly details?: Attributes;
  readonly duration?: Histogram;
  readonly count?: Counter;
}

/** One piece of work, as a span and in the metrics. */
export class Operation {
  /** The parent's context, with this span in it. */
  readonly context: Context;
  private readonly span: Span;
  private readonly startedAt = performance.now();

  constructor(
    tracer: Tracer,
    private readonly description: Description,
  ) {
    const { name, kind, parent, attributes, details } = description;
    this.span = tracer.startSpan(name, { kind, attributes: { ...attributes, ...details } }, parent);
    this.context = trace.setSpan(parent, this.span);
  }

  /** Runs `work` with this span active, and ends when it does. `outcome` is asked then. Synchronous work stays so. */
  run(work: () => unknown, outcome: () => Attributes = () => ({})): unknown {
    const pass = (result: unknown): unknown => (this.end(outcome()), result);
    const fail = (error: unknown): never => {
      if (snoozeOf(error) === undefined) this.end(outcome(), { error });
      else this.end({ ...outcome(), 'oncommit.snoozed': true });
      throw error;
    };
    let result: unknown;
    try {
      result = context.with(this.context, work);
    } catch (error) {
      fail(error);
    }
    return result instanceof Promise ? result.then(pass, fail) : pass(result);
  }

  end(outcome: Attributes = {}, failure?: { error?: unknown }): void {
    const { span, description } = this;
    const ending = { ...outcome, ...(failure && { 'error.type': typeOf(failure.error) }) };
    if (failure && span.isRecording()) {
      const message = messageOf(failure.error);
      span.setStatus({ code: SpanStatusCode.ERROR, message });
      span.recordException({
        name: typeOf(failure.error),
        message,
        stack: (failure.error as Error | undefined)?.stack,
      });
    }
    span.setAttributes(ending).end();
    const attributes = { ...description.attributes, ...ending };
    description.duration?.record((performance.now() - this.startedAt) / 1000, attributes, this.context);
    description.count?.add(1, attributes, this.context);
  }
}

function typeOf(error: unknown): string {
  return (typeof error === 'object' && error?.constructor?.name) || '_OTHER';
}

/** The attributes that the semantic conventions ask of all messaging. */
export function messaging(system: string, operation: 'create' | 'send' | 'process', destination?: string): Attributes {
  return {
    'messaging.system': system,
    'messaging.operation.name': operation,
    'messaging.operation.type': operation,
    ...(destination !== undefined && { 'messaging.destination.name': destination }),
  };
}
