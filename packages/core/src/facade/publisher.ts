import type { TransactionManager } from './transaction-manager.js';
import type { EventBus } from '../runtime/event-bus.js';
import {
  definitionOfInstance,
  type EventRef,
  type InputOf,
  type PublishOptions,
  type PublishResult,
} from '../events/event.js';

type PublishArguments<Event> =
  undefined extends InputOf<Event>
    ? [payload?: InputOf<Event>, options?: PublishOptions]
    : [payload: InputOf<Event>, options?: PublishOptions];

/** Leaves out definitions and classes, so that a missing or wrong payload still fails to compile. */
type EventInstance<Event> = Event extends { readonly prototype: unknown }
  ? never
  : 'check' | 'upcast' | 'types' extends keyof Event
    ? never
    : Event;

/** Publishes events that wait for the current transaction. */
export class TransactionalEventPublisher {
  private readonly bus: EventBus;

  constructor(manager: TransactionManager) {
    this.bus = manager.runtime.events;
  }

  /** Publishes an instance of a class that has `@DomainEvent`. */
  publish<Event extends object>(event: EventInstance<Event>, options?: PublishOptions): Promise<PublishResult>;
  /** Adds the event to the current transaction. Outside one it counts as committed at once. */
  publish<Event extends EventRef>(event: Event, ...[payload, options]: PublishArguments<Event>): Promise<PublishResult>;
  publish(event: EventRef, ...rest: unknown[]): Promise<PublishResult> {
    const definition = definitionOfInstance(event);
    if (definition) return this.bus.publish(definition, event, rest[0] as PublishOptions | undefined, rest.slice(1));
    return this.bus.publish(event, rest[0], rest[1] as PublishOptions | undefined, rest.slice(2));
  }
}
