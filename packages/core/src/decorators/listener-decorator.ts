import { checkKnown } from '@oncommit/resilience/internal';
import { MethodMark } from './method-marks.js';
import { TransactionPhase } from '../scopes/hooks.js';
import { nameOf, type EventMeta, type EventRef, type PayloadOf } from '../events/event.js';
import { refuseExtra } from '../common/extra-arguments.js';

export interface TransactionalEventListenerOptions<Payload = unknown> {
  /** Default `AFTER_COMMIT`. */
  phase?: TransactionPhase;
  /** Among the listeners of one event, lower numbers run first. Default 0. */
  order?: number;
  /** The listener runs only if this answers true. */
  condition?: (payload: Payload, event: EventMeta) => boolean | Promise<boolean>;
  /** `false` skips the listener for events that are published outside a transaction. */
  fallbackExecution?: boolean;
  /** The caller does not wait for the listener. Not for `BEFORE_COMMIT`. */
  async?: boolean;
}

/** Decorates a method that accepts `Arguments`, and fails to compile on one that does not. */
export type ListenerDecorator<Arguments extends unknown[]> = <Listener extends (...args: Arguments) => unknown>(
  target: object,
  key: string | symbol,
  descriptor: TypedPropertyDescriptor<Listener>,
) => void;

export const listenerMark = new MethodMark<
  TransactionalEventListenerOptions & { events: ReadonlyMap<string, EventRef> }
>('listener');

/** Calls the method in one phase of the transaction that published the event, or any of a list of events. */
export function TransactionalEventListener<Event extends EventRef>(
  event: Event | readonly Event[],
  options?: TransactionalEventListenerOptions<PayloadOf<Event>>,
): ListenerDecorator<[payload: PayloadOf<Event>, event: EventMeta]>;
export function TransactionalEventListener<Event extends EventRef>(
  event: Event | readonly Event[],
  options: TransactionalEventListenerOptions<PayloadOf<Event>> = {},
  ...extra: unknown[]
): ListenerDecorator<[payload: PayloadOf<Event>, event: EventMeta]> {
  refuseExtra('@TransactionalEventListener', extra, 'an event, or a list of events, and one object of options');
  const events = new Map(([event].flat() as EventRef[]).map((each) => [nameOf(each), each]));
  return (target, key) => {
    const { phase = 'AFTER_COMMIT' } = options;
    const label = `${target.constructor.name}.${String(key)}`;
    checkKnown(label, options, 'phase order condition fallbackExecution async');
    if (!Object.hasOwn(TransactionPhase, phase)) {
      throw new TypeError(
        `${label} has the unknown phase '${phase}'. Use one of: ${Object.keys(TransactionPhase).join(', ')}.`,
      );
    }
    if (phase === 'BEFORE_COMMIT' && options.async) {
      throw new TypeError(`${label} runs BEFORE_COMMIT, so the commit must wait for it. Remove async: true.`);
    }
    listenerMark.add(target, key, { ...(options as TransactionalEventListenerOptions), events });
  };
}
