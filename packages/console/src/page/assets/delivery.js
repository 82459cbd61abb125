import { button, deliveryButtons, setPaused } from './actions.js';
import { ask, chosenTenant } from './api.js';
import { h } from './dom.js';
import { exact, relative } from './format.js';
import { badge, block, card, empty, facts, heading, link, notice } from './parts.js';
import { isLater } from './timers.js';
import { keyLink } from './workflows.js';

export function oneDelivery(pasted) {
  const id = pasted.trim().replace(/^#\s*/, '') || pasted;
  return {
    title: `Delivery ${id}`,
    head: heading(`Delivery ${id}`, link(['deliveries'], {}, 'All deliveries')),
    load: () => ask('delivery', { id }),
    body,
    // It was there a moment ago, so this is the usual end of a retry.
    failed: ({ status }, before) => {
      if (status !== 404 || !before) return undefined;
      const advice = 'It has been completed, or purged. ';
      return card({}, empty('It has left the outbox', advice, link([], {}, 'Back to the overview')));
    },
  };
}

function body(delivery) {
  const { obstacles, error, payload, headers, status } = delivery;
  const aside = deliveryButtons(delivery, { prominent: true });
  const texts = {
    'Last error': error,
    Payload: payload,
    Headers: Object.keys(headers).length > 0 && JSON.stringify(headers, null, 2),
  };
  const blocks = Object.entries(texts).map(([title, text]) => text && card({ title }, block(text, title)));
  return [
    h(
      'section',
      { class: 'notices', 'aria-label': 'Why it is not moving' },
      obstacles.map((it) => obstacle(it, delivery)),
    ),
    h(
      'div',
      { class: 'pair narrow-first' },
      card({ title: 'Details', aside }, facts({ Status: badge(status), ...factsOf(delivery) })),
      h('div', { class: 'stack' }, blocks.filter(Boolean)),
    ),
  ];
}

function obstacle({ kind, message, deliveryId }, { listener }) {
  const tone = { dead: 'bad', blocked: 'bad', scheduled: 'info', queued: 'info', limited: 'info' }[kind] ?? 'warn';
  return notice(
    tone,
    message,
    deliveryId && link(['deliveries', deliveryId], {}, `Open delivery ${deliveryId}`),
    kind === 'paused' && !chosenTenant() && button('Resume', () => setPaused(listener, false)),
  );
}

function factsOf(delivery) {
  const { listener, name, eventId, attempts, maxAttempts, priority, status } = delivery;
  const when = (moment) => moment && [relative(moment), h('small', null, exact(moment))];
  return {
    Listener: link(['deliveries'], { listener }, listener),
    Event: link(['deliveries'], { name }, name),
    'Event id': link(['deliveries'], { eventId }, eventId),
    Tenant: delivery.tenant,
    Key: keyLink(delivery),
    Attempts: maxAttempts ? `${attempts} of ${maxAttempts}` : String(attempts),
    Priority: priority !== 0 && String(priority),
    Published: when(delivery.publishedAt),
    Due: (status === 'pending' || (status === 'cancelled' && isLater(delivery))) && when(delivery.dueAt),
    Ended: when(delivery.finishedAt),
  };
}
