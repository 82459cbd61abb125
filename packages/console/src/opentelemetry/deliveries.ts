import type { Engine, Interceptor } from '@oncommit/outbox/internal';
import { propagation, ROOT_CONTEXT, SpanKind } from '@opentelemetry/api';
import type { Instruments } from './instruments.js';
import { messaging, Operation } from './operation.js';
import { currentParent } from './parent.js';

/** The outbox, as a messaging system. */
export const OUTBOX = 'oncommit';

/** Carries the trace from `publish` to each attempt of each listener, in the event's headers. Returns a function that stops it. */
export function traceDeliveries(engine: Engine, { tracer, processing, consumed }: Instruments): () => void {
  const create = ({ name, id }: { name: string; id: string }): Record<string, string> => {
    const operation = new Operation(tracer, {
      name: `create ${name}`,
      kind: SpanKind.PRODUCER,
      parent: currentParent(),
      attributes: messaging(OUTBOX, 'create', name),
      details: { 'messaging.message.id': id, 'oncommit.tenant': engine.database.runtime.tenancy?.tenant },
    });
    operation.end();
    const headers = {};
    propagation.inject(operation.context, headers);
    return headers;
  };

  const process: Interceptor = ({ id, eventId, name, listener, key, tenant, attempt, headers }, run) =>
    new Operation(tracer, {
      name: `process ${name}`,
      kind: SpanKind.CONSUMER,
      parent: propagation.extract(ROOT_CONTEXT, headers),
      attributes: { ...messaging(OUTBOX, 'process', name), 'messaging.consumer.group.name': listener },
      details: {
        'messaging.message.id': eventId,
        'oncommit.delivery.id': id,
        'oncommit.delivery.attempt': attempt,
        'oncommit.key': key,
        'oncommit.tenant': tenant,
      },
      duration: processing,
      count: consumed,
    }).run(run);

  engine.headerSources.add(create);
  engine.interceptors.add(process);
  return () => {
    engine.headerSources.delete(create);
    engine.interceptors.delete(process);
  };
}
