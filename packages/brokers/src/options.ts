import type { EventRef } from '@oncommit/core';
import type { Delivery, Limit, OnDead } from '@oncommit/outbox';
import type { Duration, RetryPolicy } from '@oncommit/resilience';
import type { ReceivedMessage, BrokerTransport } from './transport/transport.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation */

export interface BrokersOptions {
  /** This service's name on the wire, such as `'orders'`. Receivers deduplicate by it: keep it unique, and keep it. */
  source: string;
  /** The transport of the routes that name none. */
  transport?: BrokerTransport;
  outbound?: readonly OutboundRoute[];
  inbound?: readonly InboundRoute[];
}

/** Sends committed events to a broker. It is a durable listener. */
export interface OutboundRoute {
  /** The listener's id. It is stored, so it must outlive a rename. */
  id: string;
  events: readonly EventRef[];
  topic: string | ((payload: any, delivery: Delivery) => string);
  transport?: BrokerTransport;
  /** Makes the message's data. Default: the payload. */
  map?: (payload: any, delivery: Delivery) => unknown;
  /** The version of what `map` makes, where that is not the event's own. */
  version?: number;
  /** The CloudEvents type. Default: the event's name. */
  type?: string | ((payload: any, delivery: Delivery) => string);
  /** An event is sent only if this answers true. */
  condition?: (payload: any, delivery: Delivery) => boolean | Promise<boolean>;
  /** A path into the payload, such as `'order.id'`. Default: the key that the event was published with. */
  key?: string;
  /** `true` sends each event's tenant along, as the attribute `oncommittenant`. */
  tenant?: boolean;
  /** How many messages may await the broker's confirmation. Default 256. */
  concurrency?: number;
  /** Bounds its sends across all instances, as a listener's `limit` does. */
  limit?: Limit | readonly Limit[];
  /** How long one attempt may take. Default 30 s. */
  timeout?: Duration;
  /** Default: the outbox's policy. */
  retry?: RetryPolicy;
  /** `'skip'` lets the later events of a key go on when one is dead. */
  onDead?: OnDead;
}

/** Turns messages into local events. */
export interface InboundRoute {
  /** Its dead letters are the dead deliveries of the listener with this id. */
  id: string;
  /** The events to accept, or `{ [type on the wire]: local event }`. */
  events: readonly EventRef[] | Readonly<Record<string, EventRef>>;
  /** What to subscribe to. Without it, messages come through `Inbox.receive` or a Lambda handler. */
  topic?: string;
  transport?: BrokerTransport;
  /** The consumer group, durable consumer or queue. Default: the source and the route's id, joined with `_`. */
  group?: string;
  /** Reads a message that is no CloudEvent. Answer undefined to ignore it; throw to make it a dead letter. */
  map?: (body: any, message: ReceivedMessage) => MappedMessage | undefined | Promise<MappedMessage | undefined>;
  /** Reads each body: into a CloudEvent, or into what `map` gets. Default: JSON. */
  parse?: (bytes: Buffer) => unknown;
  /** `true` publishes each message under the tenant that it names. Set it only if you trust every sender with that. */
  tenant?: boolean;
  /** What becomes of an event that `events` does not list. Default `'dead'`. */
  unlisted?: 'dead' | 'ignore';
  /** The most messages that are unacknowledged at once. Default 100. */
  maxInFlight?: number;
  /** A larger message is a dead letter, and is not parsed. Default 2 MiB. */
  maxBytes?: number;
  /**
   * For a message that fails although the database is up: a `BEFORE_COMMIT` listener throws, or `map` throws a
   * `RetryableError`. After the last attempt it is a dead letter. Default: 20 attempts, from 100 ms up to 10 s apart.
   */
  retry?: RetryPolicy;
}

/** What `map` finds in another system's message. */
export interface MappedMessage {
  /** One of the route's `events`. */
  name: string;
  /** The event's payload. */
  data?: unknown;
  /** Unique within the source. Default: the broker's own identity for the message. */
  id?: string | number | bigint;
  /** Such as the entity's id. Default: the message's key at the broker. */
  key?: string | number | bigint;
  /** Counts only on a route with `tenant: true`. */
  tenant?: string;
  /** Who sent it. Default: the route's id. */
  source?: string;
  headers?: Readonly<Record<string, string>>;
}
