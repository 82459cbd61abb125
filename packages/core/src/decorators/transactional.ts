import { refuseExtra } from '../common/extra-arguments.js';
import type { TransactionOptions } from '../options/transaction-options.js';
import { addLayer, methodsOf } from './method-layers.js';
import { markTransactionalClass, reviewInstance } from './overrides.js';
import { onBind, requestRuntime } from './runtime-binding.js';
import { transactionLayer, transactionOptionsOf, type TransactionLayer } from './transaction-layer.js';

const LIFECYCLE_HOOKS = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];

/**
 * Runs a method in a transaction. On a class it covers every method, inherited ones too, except Nest's lifecycle
 * hooks; a method's own decorator replaces the class's options. A string names the connection.
 */
export function Transactional(options?: TransactionOptions | string): ClassDecorator & MethodDecorator;
export function Transactional(
  options: TransactionOptions | string = {},
  ...extra: unknown[]
): ClassDecorator & MethodDecorator {
  const takes = "one argument, such as { connection: 'reporting', propagation: 'REQUIRES_NEW' }";
  refuseExtra('@Transactional', extra, takes);
  if (typeof options !== 'string' && typeof options !== 'object') throw new TypeError(`@Transactional takes ${takes}.`);
  const stated = typeof options === 'string' ? { connection: options } : { ...options };
  return ((target: object, key?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const prototype = key === undefined ? (target as { prototype: object }).prototype : target;
    if (key === undefined) decorateClass(prototype, stated);
    else addLayer(prototype, key, descriptor as PropertyDescriptor, transactionLayer(stated, 'method'));
    onBind(prototype, reviewInstance);
  }) as ClassDecorator & MethodDecorator;
}

/** Leaves a method of a `@Transactional` class undecorated: it starts no transaction and suspends none. */
export function NoTransactional(): MethodDecorator;
export function NoTransactional(...extra: unknown[]): MethodDecorator {
  refuseExtra('@NoTransactional', extra, 'no options');
  const layer: TransactionLayer = { kind: 'transaction', options: false, wrap: (inner) => inner };
  return (target, key, descriptor) => addLayer(target, key, descriptor, layer);
}

function decorateClass(prototype: object, options: TransactionOptions): void {
  markTransactionalClass(prototype);
  requestRuntime(prototype);
  for (const { owner, key, descriptor } of methodsOf(prototype)) {
    if (typeof key === 'symbol' || LIFECYCLE_HOOKS.includes(key)) continue;
    if (transactionOptionsOf(owner, key) !== undefined) continue;
    addLayer(prototype, key, descriptor, transactionLayer(options, 'class'));
    Object.defineProperty(prototype, key, descriptor);
  }
}
