import { metrics, trace, type Counter, type Histogram, type Meter, type Tracer } from '@opentelemetry/api';

const SCOPE = 'oncommit';
/** The boundaries that the semantic conventions advise for messaging, in seconds. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];

export interface Instruments {
  readonly tracer: Tracer;
  readonly meter: Meter;
  readonly sent: Counter;
  readonly consumed: Counter;
  readonly sending: Histogram;
  readonly processing: Histogram;
  readonly transactions: Histogram;
  readonly steps: Histogram;
  readonly attempts: Histogram;
  readonly endedRuns: Counter;
}

export function createInstruments(): Instruments {
  const meter = metrics.getMeter(SCOPE);
  const counter = (name: string, description: string): Counter =>
    meter.createCounter(name, { description, unit: '{message}' });
  const seconds = (name: string, description: string): Histogram =>
    meter.createHistogram(name, { description, unit: 's', advice: { explicitBucketBoundaries: BUCKETS } });
  return {
    tracer: trace.getTracer(SCOPE),
    meter,
    sent: counter('messaging.client.sent.messages', 'Deliveries committed to the outbox, and sends to a broker.'),
    consumed: counter('messaging.client.consumed.messages', 'Attempts of listeners, and messages from a broker.'),
    sending: seconds('messaging.client.operation.duration', 'From a send until the broker confirms it.'),
    processing: seconds('messaging.process.duration', 'One attempt of a listener, or the storing of a message.'),
    transactions: seconds('oncommit.transaction.duration', 'A transaction or savepoint, with its commit.'),
    steps: seconds('oncommit.workflow.step.duration', 'One step of a workflow.'),
    attempts: seconds('oncommit.durable.step.duration', "One attempt of a durable function's step."),
    endedRuns: meter.createCounter('oncommit.durable.runs.ended', {
      description: 'Runs that have ended.',
      unit: '{run}',
    }),
  };
}
