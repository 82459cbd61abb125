import type { TransactionManager } from './transaction-manager.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { EventRef, InputOf, PublishOptions, PublishResult } from '../events/event.js';

type PublishArguments<Event> =
  undefined extends InputOf<Event>
    ? [payload?: InputOf<Event>, options?: PublishOptions]
    : [payload: InputOf<Event>, options?: PublishOptions];

/** Publishes events that wait for the current transaction. */
export class TransactionalEventPublisher {
  private readonly bus: EventBus;

  constructor(manager: TransactionManager) {
    this.bus = manager.runtime.events;
  }

  /** Adds the event to the current transaction. Outside one it counts as committed at once. */
  publish<Event extends EventRef>(event: Event, ...[payload, options]: PublishArguments<Event>): Promise<PublishResult>;
  publish(event: EventRef, payload?: unknown, options?: PublishOptions, ...extra: unknown[]): Promise<PublishResult> {
    return this.bus.publish(event, payload, options, extra);
  }
}
