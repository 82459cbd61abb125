import { ignore } from '@oncommit/resilience/internal';
import { Plan } from '../options/plan.js';
import type { TransactionOptions } from '../options/transaction-options.js';
import { isThenable } from '../common/invoke.js';
import { runCall } from '../retries/run-call.js';
import { addLayer, layersOf, type Layer, type Method, type MethodInfo } from './method-layers.js';
import { missingRuntime, runtimeOf } from './runtime-binding.js';

const LIFECYCLE_HOOKS = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];

interface TransactionLayer extends Layer {
  /** `false` under `@NoTransactional()`. */
  readonly options: TransactionOptions | false;
}

/**
 * Runs a method in a transaction. On a class it covers every method, inherited ones too, except Nest's lifecycle
 * hooks; a method's own decorator replaces the class's options. A string names the connection.
 */
export function Transactional(options: TransactionOptions | string = {}): ClassDecorator & MethodDecorator {
  const stated = typeof options === 'string' ? { connection: options } : { ...options };
  return ((target: object, key?: string | symbol, descriptor?: PropertyDescriptor): void => {
    if (key === undefined) decorateClass((target as { prototype: object }).prototype, stated);
    else addLayer(target, key, descriptor as PropertyDescriptor, transactionLayer(stated, false));
  }) as ClassDecorator & MethodDecorator;
}

/** Leaves a method of a `@Transactional` class undecorated: it starts no transaction and suspends none. */
export function NoTransactional(): MethodDecorator {
  const layer: TransactionLayer = { kind: 'transaction', options: false, wrap: (inner) => inner };
  return (target, key, descriptor) => addLayer(target, key, descriptor, layer);
}

/** What the decorators say of a method: its options, `false` for `@NoTransactional()`, or nothing. */
export function transactionOptionsOf(prototype: object, key: string | symbol): TransactionOptions | false | undefined {
  return (layersOf(prototype, key).find(({ kind }) => kind === 'transaction') as TransactionLayer | undefined)?.options;
}

function decorateClass(prototype: object, options: TransactionOptions): void {
  const seen = new Set(['constructor', ...LIFECYCLE_HOOKS]);
  for (let source = prototype; Object.getPrototypeOf(source) !== null; source = Object.getPrototypeOf(source)) {
    for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(source))) {
      if (seen.has(key)) continue;
      seen.add(key);
      if (typeof descriptor.value !== 'function' || transactionOptionsOf(source, key) !== undefined) continue;
      addLayer(prototype, key, descriptor, transactionLayer(options, true));
      Object.defineProperty(prototype, key, descriptor);
    }
  }
}

function transactionLayer(options: TransactionOptions, fromClass: boolean): TransactionLayer {
  return { kind: 'transaction', options, wrap: (inner, method) => inTransaction(inner, method, options, fromClass) };
}

function inTransaction(inner: Method, method: MethodInfo, options: TransactionOptions, fromClass: boolean): Method {
  const stated = new Plan(method.label, options);
  const mayBeHelper = fromClass && !method.promises;

  return function (...args) {
    const runtime = runtimeOf(this);
    if (!runtime && mayBeHelper) return callHelper(() => inner.apply(this, args), method.label);
    let called = false;
    try {
      if (!runtime) throw missingRuntime(method.label);
      const plan = runtime.withDefaults(stated);
      return runCall(runtime.database(plan.connection, plan.label), plan, () => {
        called = true;
        return inner.apply(this, args);
      });
    } catch (error) {
      if (called || mayBeHelper) throw error;
      return Promise.reject(error);
    }
  };
}

/** A constructor may call its class's synchronous methods before Nest has injected anything. */
function callHelper(call: () => unknown, label: string): unknown {
  const result = call();
  if (!isThenable(result)) return result;
  if (result instanceof Promise) result.catch(ignore);
  return Promise.reject(missingRuntime(label));
}
