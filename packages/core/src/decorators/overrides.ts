import { Logger } from '@nestjs/common';
import { Plan } from '../options/plan.js';
import type { TransactionOptions } from '../options/transaction-options.js';
import type { Runtime } from '../runtime/runtime.js';
import { addLayer, isAsyncFunction, labelOf, methodsOf } from './method-layers.js';
import { passesToOverrides, transactionLayer, transactionOptionsOf } from './transaction-layer.js';

// No decorator runs for an undecorated override or for a field, so they are looked for when a class meets its
// application.

const TRANSACTIONAL_CLASS = Symbol.for('oncommit.transactionalClass');
/** On an override that was given the options of the method that it overrides. */
const INHERITED_OPTIONS = Symbol.for('oncommit.inheritedOptions');
const ASYNC_ARROW = /^async\s*(\(|[\w$]+\s*=>)/;

/** What one application has looked at, and what it has been told. */
class Review {
  readonly classes = new WeakSet<object>();
  /** The classes of which one instance has shown its fields. */
  readonly fields = new WeakSet<object>();
  /** Set while the application is being made, when its logger may not be in place. */
  held: string[] | undefined;
  private readonly said = new Set<string>();

  warn(message: string): void {
    if (this.held) return void this.held.push(message);
    if (!this.said.has(message)) new Logger('Transaction').warn(message);
    this.said.add(message);
  }
}

const reviews = new WeakMap<Runtime, Review>();

function reviewOf(runtime: Runtime): Review {
  if (!reviews.has(runtime)) reviews.set(runtime, new Review());
  return reviews.get(runtime) as Review;
}

/** Keeps the application's warnings back until the returned function is called. */
export function holdWarnings(runtime: Runtime): () => void {
  const review = reviewOf(runtime);
  const held = (review.held ??= []);
  return () => {
    review.held = undefined;
    for (const message of held.splice(0)) review.warn(message);
  };
}

export function markTransactionalClass(prototype: object): void {
  Reflect.defineMetadata(TRANSACTIONAL_CLASS, true, prototype);
}

/** Makes the overrides of writable `REQUIRED` methods transactional, and warns of the other undecorated ones. */
export function reviewClass(prototype: object, runtime: Runtime): void {
  const review = reviewOf(runtime);
  if (review.classes.has(prototype)) return;
  review.classes.add(prototype);
  for (const { owner, key, descriptor } of methodsOf(prototype)) {
    const covered = Reflect.hasOwnMetadata(INHERITED_OPTIONS, owner, key);
    if (!covered && transactionOptionsOf(owner, key) !== undefined) continue;
    const options = overriddenOptions(Object.getPrototypeOf(owner), key);
    if (!options) continue;
    const label = labelOf(owner, key);
    const plan = runtime.withDefaults(new Plan(label, options));
    if (!passesToOverrides(plan)) {
      review.warn(
        `${label} overrides a ${plan.owning.readOnly ? 'read-only' : plan.propagation} @Transactional method, but has ` +
          'no decorator, so its own code runs without those options. Give it @Transactional or @NoTransactional.',
      );
    } else if (!covered) {
      addLayer(owner, key, descriptor, transactionLayer(options, 'override'));
      Object.defineProperty(owner, key, descriptor);
      Reflect.defineMetadata(INHERITED_OPTIONS, true, owner, key);
    }
  }
}

/** Reviews the instance's class, and warns of fields that read as transactional methods. */
export function reviewInstance(instance: object, runtime: Runtime): void {
  const prototype = Object.getPrototypeOf(instance);
  const review = reviewOf(runtime);
  if (review.fields.has(prototype)) return;
  review.fields.add(prototype);
  reviewClass(prototype, runtime);
  const wholeClass = Reflect.hasMetadata(TRANSACTIONAL_CLASS, prototype);
  for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(instance))) {
    // A field names its function. One that was injected or bound has another name.
    if (typeof value !== 'function' || value.name !== key) continue;
    const asyncArrow = isAsyncFunction(value) && ASYNC_ARROW.test(Function.prototype.toString.call(value));
    if (!(wholeClass && asyncArrow) && !overriddenOptions(prototype, key)) continue;
    review.warn(
      `${labelOf(prototype, key)} is a field, which @Transactional does not cover, so it starts no transaction. ` +
        'Make it a method.',
    );
  }
}

/** What the nearest decorator on the method says, from `base` upward. */
function overriddenOptions(base: object | null, key: string | symbol): TransactionOptions | false | undefined {
  if (!base || !(key in base)) return undefined;
  return transactionOptionsOf(base, key) ?? overriddenOptions(Object.getPrototypeOf(base), key);
}
