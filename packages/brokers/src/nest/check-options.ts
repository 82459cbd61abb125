import { checkKnown } from '@oncommit/resilience/internal';
import { BrokerSetupError, labelOf } from '../errors.js';
import type { BrokersOptions, InboundRoute, OutboundRoute } from '../options.js';
import { isVersion } from '../wire/wire-event.js';

/** What CloudEvents allows in a source: a URI reference. */
const URI_REFERENCE = /^([\w\-.~:/?#@!$&'()*+,;=]|%[\da-f]{2})+$/i;
/** The most that RabbitMQ's prefetch can express. */
const MOST_IN_FLIGHT = 65_535;
const SHARED = 'id events topic transport map retry tenant';

/** Refuses at start-up what would otherwise fail at the first message, or never send one. */
export function checkOptions(options: BrokersOptions, hasTenancy: boolean): void {
  const { source, transport, outbound = [], inbound = [] } = options ?? {};
  if (typeof source !== 'string' || !URI_REFERENCE.test(source)) {
    throw new BrokerSetupError(`BrokersModule needs a source: a name or URI with no spaces, such as 'orders'.`);
  }
  checkKnown('BrokersModule', options, 'source transport outbound inbound');
  for (const [name, routes] of Object.entries({ outbound, inbound })) {
    if (!Array.isArray(routes)) throw new BrokerSetupError(`BrokersModule needs a list as its ${name}.`);
  }
  const ids = new Set<string>();
  for (const route of [...outbound, ...inbound]) {
    if (!isText(route.id)) throw new BrokerSetupError('Each route of BrokersModule needs an id.');
    need(route, !ids.has(route.id), 'an id that no other route has');
    ids.add(route.id);
    need(route, typeof (route.tenant ?? false) === 'boolean', 'true or false as its tenant');
    need(route, hasTenancy || !route.tenant, 'the tenancy option of TransactionalModule, to carry a tenant');
    const events = typeof route.events === 'object' ? Object.values(route.events ?? {}) : [];
    const isDefinition = !Array.isArray(route.events) && isText(Reflect.get(Object(route.events), 'name'));
    need(route, events.length > 0 && !isDefinition, 'a list of events');
    for (const option of ['map', 'parse', 'condition']) {
      need(route, isFunction(Reflect.get(route, option) ?? String), `a function as its ${option}`);
    }
  }
  for (const route of outbound) {
    checkKnown(labelOf(route), route, `${SHARED} type version condition key concurrency limit timeout onDead`);
    need(route, Array.isArray(route.events), 'a list of events');
    need(route, isVersion(route.version ?? 1), 'a version that is a whole number from 1');
    need(route, route.version === undefined || route.map !== undefined, 'a map that makes the data of its version');
    need(route, isText(route.topic) || isFunction(route.topic), 'a topic');
    need(route, isText(route.type) || isFunction(route.type ?? String), 'a string or a function as its type');
    need(route, isFunction((route.transport ?? transport)?.send), 'a transport');
  }
  const subscribed: { via: unknown; group: string }[] = [];
  for (const route of inbound) {
    checkKnown(labelOf(route), route, `${SHARED} group parse unlisted maxInFlight maxBytes`);
    const { topic, maxInFlight = 1, maxBytes = 1, unlisted = 'dead' } = route;
    need(route, isCount(maxInFlight) && maxInFlight <= MOST_IN_FLIGHT, `a maxInFlight from 1 to ${MOST_IN_FLIGHT}`);
    need(route, isCount(maxBytes), 'a maxBytes that is a whole number from 1');
    need(route, unlisted === 'dead' || unlisted === 'ignore', `'dead' or 'ignore' as unlisted`);
    if (!('topic' in route) && !route.transport) continue;
    need(route, isText(topic), 'a topic');
    const via = route.transport ?? transport;
    need(route, isFunction(via?.subscribe), 'a transport that can subscribe');
    const group = groupOf(route, source);
    need(route, isText(group), 'a name as its group');
    // The members of a group share its messages, so one route would be given the other's.
    need(route, !subscribed.some((other) => other.via === via && other.group === group), 'a group of its own');
    subscribed.push({ via, group });
  }
}

/** With the source in it, two services that name a route alike do not share its messages. */
export function groupOf({ id, group }: InboundRoute, source: string): string {
  return group ?? `${source}_${id}`.replace(/[^\w-]/g, '_');
}

function need(route: InboundRoute | OutboundRoute, holds: boolean, what: string): void {
  if (!holds) throw new BrokerSetupError(`${labelOf(route)} needs ${what}.`);
}

function isText(value: unknown): boolean {
  return typeof value === 'string' && value !== '';
}

function isFunction(value: unknown): boolean {
  return typeof value === 'function';
}

function isCount(value: number): boolean {
  return Number.isInteger(value) && value >= 1;
}
