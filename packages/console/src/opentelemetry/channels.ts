import { channel } from 'node:diagnostics_channel';
import type { OutboxDiagnostic } from '@oncommit/outbox';
import type { StepDiagnostic } from '@oncommit/workflow';
import { context, propagation, SpanKind, type Attributes } from '@opentelemetry/api';
import { OUTBOX } from './deliveries.js';
import type { Instruments } from './instruments.js';
import { messaging, Operation } from './operation.js';
import { currentParent, standIns } from './parent.js';

/** What both of the brokers' channels carry. */
interface BrokerMessage {
  readonly route: string;
  readonly system: string | undefined;
  readonly topic: string | undefined;
  readonly id: string | undefined;
  readonly key: string | undefined;
  readonly tenant?: string;
  readonly headers: Record<string, string>;
  readonly result?: { readonly outcome: string };
}

let users = 0;
let subscriptions: (() => void)[] = [];

/** Channels belong to the process, so its applications share one subscription. Returns a function that unsubscribes this one. */
export function traceChannels(instruments: Instruments): () => void {
  if (users++ === 0)
    subscriptions = [countStored, traceSends, traceReceipts, traceSteps].map((add) => add(instruments));
  return () => {
    if (--users === 0) for (const unsubscribe of subscriptions) unsubscribe();
  };
}

function countStored({ sent }: Instruments): () => void {
  return subscribe<OutboxDiagnostic>('oncommit:outbox', ({ step, name }) => {
    if (step === 'stored') sent.add(1, messaging(OUTBOX, 'send', name));
  });
}

function traceSends({ tracer, sending, sent }: Instruments): () => void {
  return follow<BrokerMessage>('oncommit:broker:send', (message) => {
    const description = { ...describe('send', message), kind: SpanKind.PRODUCER, parent: currentParent() };
    return passedOn(new Operation(tracer, { ...description, duration: sending, count: sent }), message);
  });
}

function traceReceipts({ tracer, processing, consumed }: Instruments): () => void {
  const start = (message: BrokerMessage): Operation => {
    const parent = propagation.extract(currentParent(), message.headers);
    const description = { ...describe('process', message), kind: SpanKind.CONSUMER, parent };
    return passedOn(new Operation(tracer, { ...description, duration: processing, count: consumed }), message);
  };
  return follow('oncommit:broker:receive', start, ({ result }) => result && { 'oncommit.outcome': result.outcome });
}

function traceSteps({ tracer, steps }: Instruments): () => void {
  const start = ({ workflow, id, tenant, cause, event }: StepDiagnostic): Operation =>
    new Operation(tracer, {
      name: `step ${workflow}`,
      kind: SpanKind.INTERNAL,
      parent: currentParent(),
      attributes: { 'oncommit.workflow.name': workflow, 'oncommit.workflow.cause': cause },
      details: {
        'oncommit.workflow.entity.id': id?.toString(),
        'oncommit.workflow.event': event,
        'oncommit.tenant': tenant,
      },
      duration: steps,
    });
  return follow('oncommit:workflow:step', start, ({ result }) => {
    return result && { 'oncommit.outcome': result.outcome, 'oncommit.workflow.state': String(result.state) };
  });
}

function describe(
  operation: 'send' | 'process',
  { route, system = 'webhook', topic, id, key, tenant }: BrokerMessage,
): { name: string; attributes: Attributes; details: Attributes } {
  return {
    name: `${operation} ${topic ?? route}`,
    attributes: { ...messaging(system, operation, topic), 'oncommit.route': route },
    details: { 'messaging.message.id': id, 'oncommit.key': key, 'oncommit.tenant': tenant },
  };
}

/** Makes the operation the parent of whatever the message leads to. */
function passedOn(operation: Operation, { headers }: BrokerMessage): Operation {
  propagation.inject(operation.context, headers);
  return operation;
}

/** One operation for each promise that a tracing channel reports. */
function follow<Message extends object>(
  name: string,
  start: (message: Message) => Operation,
  outcome?: (message: Message) => Attributes | undefined,
): () => void {
  const running = new WeakMap<Message, Operation>();
  const starts = channel(`tracing:${name}:start`);
  starts.bindStore(standIns, (message) => {
    const operation = start(message as Message);
    running.set(message as Message, operation);
    return { active: context.active(), standIn: operation.context };
  });
  const finish = (message: Message): void => {
    running.get(message)?.end(outcome?.(message), 'error' in message ? message : undefined);
    running.delete(message);
  };
  const endings = [subscribe(`tracing:${name}:asyncEnd`, finish), subscribe(`tracing:${name}:error`, finish)];
  return () => {
    starts.unbindStore(standIns);
    for (const unsubscribe of endings) unsubscribe();
  };
}

function subscribe<Message>(name: string, listener: (message: Message) => void): () => void {
  const source = channel(name);
  source.subscribe(listener as (message: unknown) => void);
  return () => source.unsubscribe(listener as (message: unknown) => void);
}
