import { ignore } from '@oncommit/resilience/internal';
import { Plan } from '../options/plan.js';
import type { TransactionOptions } from '../options/transaction-options.js';
import { isThenable } from '../common/invoke.js';
import { runCall } from '../retries/run-call.js';
import { layersOf, type Layer, type Method, type MethodInfo } from './method-layers.js';
import { answerAfterCommit, responseParameterOf } from './route-response.js';
import { missingRuntime, runtimeOf } from './runtime-binding.js';

/** Where a method's options come from: its own decorator, its class's, or the method that it overrides. */
type Source = 'method' | 'class' | 'override';

export interface TransactionLayer extends Layer {
  /** `false` under `@NoTransactional()`. */
  readonly options: TransactionOptions | false;
}

/** What the decorators say of a method: its options, `false` for `@NoTransactional()`, or nothing. */
export function transactionOptionsOf(prototype: object, key: string | symbol): TransactionOptions | false | undefined {
  return (layersOf(prototype, key).find(({ kind }) => kind === 'transaction') as TransactionLayer | undefined)?.options;
}

export function transactionLayer(options: TransactionOptions, source: Source): TransactionLayer {
  return { kind: 'transaction', options, wrap: (inner, method) => inTransaction(inner, method, options, source) };
}

/** Under any other options, the code that an override adds might stop working. */
export function passesToOverrides(plan: Plan): boolean {
  return plan.propagation === 'REQUIRED' && !plan.owning.readOnly;
}

function inTransaction(inner: Method, method: MethodInfo, options: TransactionOptions, source: Source): Method {
  const stated = new Plan(method.label, options);
  const mayBeHelper = source !== 'method' && !method.promises;
  let responseAt: number | undefined;

  return function (...args) {
    const runtime = runtimeOf(this);
    // Whether an override has this layer depends on what else the process has run, so it demands no runtime.
    if (!runtime && source === 'override') return inner.apply(this, args);
    if (!runtime && mayBeHelper) return callHelper(() => inner.apply(this, args), method.label);
    let called = false;
    const work = (): unknown => {
      called = true;
      return inner.apply(this, args);
    };
    try {
      if (!runtime) throw missingRuntime(method.label);
      const plan = runtime.withDefaults(stated);
      // The wrapper serves every application of the process, and each has defaults of its own.
      if (source === 'override' && !passesToOverrides(plan)) return work();
      const database = runtime.database(plan.connection, plan.label);
      responseAt ??= responseParameterOf(method);
      if (responseAt === -1) return runCall(database, plan, work);
      return answerAfterCommit(args[responseAt], database, work, (held) => runCall(database, plan, held));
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
