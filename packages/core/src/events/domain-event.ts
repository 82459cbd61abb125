import { isDeepStrictEqual } from 'node:util';
import { checkKnown } from '@oncommit/resilience/internal';
import { refuseExtra } from '../common/extra-arguments.js';
import { DEFINITION, defineEvent, nameOf, type ClassDefinition, type EventOptions } from './event.js';
import { InvalidPayloadError, type PayloadSchema } from './payload-schema.js';

export interface DomainEventOptions extends EventOptions {
  /** It is given an instance, and its result becomes the fields of the instance that listeners get. */
  schema?: PayloadSchema<unknown, unknown>;
}

/** Makes a class an event, whose instances are its payloads. The name is stored, so it must outlive a rename. */
export function DomainEvent(name: string, options?: DomainEventOptions): ClassDecorator;
export function DomainEvent(name: string, options: DomainEventOptions = {}, ...extra: unknown[]): ClassDecorator {
  if (typeof name !== 'string') throw new TypeError("@DomainEvent needs a name, as in @DomainEvent('order.placed').");
  const title = `@DomainEvent(${JSON.stringify(nameOf(name))})`;
  refuseExtra(title, extra, 'a name and one object of options');
  checkKnown(title, options, 'schema version upcast');
  const { schema, ...versions } = options;
  const plain = defineEvent(name, schema, versions);

  return (target) => {
    if (typeof target !== 'function') throw new TypeError(`${title} belongs on a class.`);
    if (Object.hasOwn(target, DEFINITION)) throw new TypeError(`${target.name} has @DomainEvent twice. Keep one.`);
    const prototype = target.prototype as object;
    if ('toJSON' in prototype) {
      throw new TypeError(
        `${target.name} has a toJSON(), so what is stored would not be the fields that listeners expect. Rename it.`,
      );
    }
    const revive = (payload: unknown): object => instanceOf(prototype, payload, name);
    const check = (input: unknown): unknown => {
      const given = revive(input);
      if (!plain.check) return given;
      // Listeners get the very object that was published, unless the schema changed something.
      const keep = (result: unknown): object => {
        const checked = revive(result);
        return isDeepStrictEqual(checked, given) ? given : checked;
      };
      const result = plain.check(given);
      return result instanceof Promise ? result.then(keep) : keep(result);
    };
    const definition: ClassDefinition = Object.freeze({ ...plain, check, revive });
    Object.defineProperty(target, DEFINITION, { value: definition });
  };
}

/** The constructor is not called: its parameters are unknown, and it may make a new id or timestamp. */
function instanceOf(prototype: object, payload: unknown, name: string): object {
  if (typeof payload !== 'object' || payload === null || Array.isArray(payload)) {
    throw new InvalidPayloadError(name, [{ path: '', message: "It must be an object with the class's fields." }]);
  }
  if (Object.prototype.isPrototypeOf.call(prototype, payload)) return payload;
  // Fields are defined, not assigned, so that neither a setter nor a key called __proto__ has any effect.
  const instance = Object.create(prototype) as object;
  for (const [field, value] of Object.entries(payload)) {
    Object.defineProperty(instance, field, { value, enumerable: true, writable: true, configurable: true });
  }
  return instance;
}
