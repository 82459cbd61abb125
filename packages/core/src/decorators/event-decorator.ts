import { checkKnown } from '@oncommit/resilience/internal';
import { addLayer, type Layer } from './method-layers.js';
import { missingRuntime, runtimeOf } from './runtime-binding.js';
import { nameOf, type EventRef, type InputOf, type PublishOptions } from '../events/event.js';
import { refuseExtra } from '../common/extra-arguments.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- users' callbacks compile with no annotation */
export interface TransactionalEventOptions<Input = unknown> {
  /** Makes the payload from the method's result and arguments. Default: the result itself. */
  payload?: (result: any, args: any[]) => Input | Promise<Input>;
  /** The event is published only if this answers true. */
  condition?: (result: any, args: any[]) => boolean | Promise<boolean>;
  /** The options of `publish`, or a function that makes them. */
  options?: PublishOptions | ((result: any, args: any[]) => PublishOptions);
}
/* eslint-enable @typescript-eslint/no-explicit-any */

/** Publishes the method's result, inside its transaction if it has one. The method then returns a promise. */
export function TransactionalEvent<Event extends EventRef>(
  event: Event,
  settings?: TransactionalEventOptions<InputOf<Event>>,
): MethodDecorator;
export function TransactionalEvent<Event extends EventRef>(
  event: Event,
  settings: TransactionalEventOptions<InputOf<Event>> = {},
  ...extra: unknown[]
): MethodDecorator {
  refuseExtra('@TransactionalEvent', extra, 'an event and one object of options');
  checkKnown(`@TransactionalEvent(${JSON.stringify(nameOf(event))})`, settings, 'payload condition options');
  const { payload = (result) => result, condition, options } = settings;
  const layer: Layer = {
    kind: 'event',
    wrap: (inner, { label }) =>
      async function (...args) {
        const runtime = runtimeOf(this);
        if (!runtime) throw missingRuntime(label);
        const result = await inner.apply(this, args);
        if (condition && !(await condition(result, args))) return result;
        const publishOptions = typeof options === 'function' ? options(result, args) : options;
        await runtime.events.publish(event, await payload(result, args), publishOptions);
        return result;
      },
  };
  return (target, key, descriptor) => addLayer(target, key, descriptor, layer);
}
