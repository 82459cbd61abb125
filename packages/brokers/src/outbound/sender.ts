import type { Delivery } from '@oncommit/outbox';
import { hasChosenId } from '@oncommit/outbox/internal';
import { NonRetryableError, RetryableError } from '@oncommit/resilience';
import { isObserved, sends } from '../diagnostics.js';
import { BrokerSetupError, labelOf, messageOf, SendFailedError, UnsendableMessageError } from '../errors.js';
import type { OutboundRoute } from '../options.js';
import { digest } from '../transport/text.js';
import type { BrokerTransport } from '../transport/transport.js';
import { splitOrigin } from '../wire/origin.js';
import { identityOf, wireIdOf } from '../wire/wire-event.js';
import { brokerHeadersOf, writeCloudEvent } from '../wire/write-cloud-event.js';

/** These say where they happened or whether to retry. A client's own error may say only "timeout", so it is wrapped. */
const EXPLAINED = [SendFailedError, BrokerSetupError, NonRetryableError, RetryableError];

/** The durable listener of one outbound route. */
export class Sender {
  constructor(
    private readonly route: OutboundRoute,
    private readonly transport: BrokerTransport,
    private readonly source: string,
  ) {}

  /** Resolves once the broker has confirmed the message. Only then does the outbox acknowledge the delivery. */
  async deliver(payload: unknown, delivery: Delivery): Promise<void> {
    const { route, transport } = this;
    if (route.condition && !(await route.condition(payload, delivery))) return;
    const data = route.map ? await route.map(payload, delivery) : payload;
    const topic = this.choose('topic', payload, delivery);
    const type = this.choose('type', payload, delivery);
    const { key, name, eventId, tenant, publishedAt } = delivery;
    const version = route.version ?? delivery.version ?? 1;

    // An event that is only passed on keeps its identity, so that a loop of routes ends at the first duplicate.
    const { origin, headers } = splitOrigin(eventId, delivery.headers);
    const { source, id } =
      origin?.type === type ? origin : { source: this.source, id: wireIdOf(name, type, ownIdOf(delivery)) };

    const send = (): Promise<void> => {
      const body = writeCloudEvent(
        { source, id, type, key, tenant: route.tenant ? tenant : undefined, data, version, headers },
        publishedAt,
      );
      return transport.send({ topic, id: identityOf(source, id), key, body, headers: brokerHeadersOf(headers) });
    };
    try {
      if (!isObserved(sends)) return await send();
      const context = {
        route: route.id,
        system: transport.name,
        topic,
        type,
        id,
        key,
        headers,
        ...(tenant !== undefined && { tenant }),
      };
      await sends.tracePromise(async () => send(), context);
    } catch (cause) {
      if (EXPLAINED.some((kind) => cause instanceof kind)) throw cause;
      const where = `${labelOf(route)} could not send to ${JSON.stringify(topic)} over ${transport.name}`;
      throw new SendFailedError(`${where}: ${messageOf(cause)}`, { cause });
    }
  }

  private choose(option: 'topic' | 'type', payload: unknown, delivery: Delivery): string {
    const given = this.route[option] ?? delivery.name;
    const chosen: unknown = typeof given === 'function' ? given(payload, delivery) : given;
    if (typeof chosen === 'string' && chosen !== '') return chosen;
    throw new UnsendableMessageError(
      `${labelOf(this.route)} has no ${option} for ${JSON.stringify(delivery.name)}. ` +
        `Make its ${option} function return a string, and retry the delivery.`,
    );
  }
}

/** Two tenants may choose the same id, and a receiver would drop the second. The digest does not name the tenant. */
function ownIdOf(delivery: Delivery): string {
  const { eventId, tenant } = delivery;
  return tenant !== undefined && hasChosenId(delivery) ? `${eventId}#${digest(tenant)}` : eventId;
}
