import type { TransactionOptions } from '@oncommit/core';
import { missingRuntime, Plan, runtimeOf, transactionOptionsOf, type Scope } from '@oncommit/core/internal';
import { engineOn } from '../engine/engine.js';
import { OutboxUsageError } from '../errors.js';
import type { KeyedCall } from './keyed-call.js';
import { Ledger } from './ledger.js';

interface Target {
  readonly instance: unknown;
  readonly key: string | symbol;
  readonly label: string;
}

/** Runs an `@Idempotent` method in its own transaction, or else in a `REQUIRED` one. With no `call` it has no key. */
export async function runOnce(
  { instance, key, label }: Target,
  call: KeyedCall | undefined,
  work: () => unknown,
): Promise<unknown> {
  const runtime = runtimeOf(instance);
  if (!runtime) throw missingRuntime(label);
  const engine = engineOn(runtime);
  if (!engine)
    throw new OutboxUsageError(`${label} is @Idempotent, which needs OutboxModule.register() in your root module.`);
  const { database } = engine;

  const stated = transactionOptionsOf(Object.getPrototypeOf(instance ?? {}), key);
  if (stated === false || stated?.propagation === 'NOT_SUPPORTED' || stated?.propagation === 'NEVER') {
    throw new OutboxUsageError(
      `${label} is @Idempotent, so it needs a transaction. Allow one, or use ensureIdempotent().`,
    );
  }
  const options: TransactionOptions = stated ?? { connection: database.name, propagation: 'REQUIRED' };
  const plan = runtime.withDefaults(new Plan(label, { ...options, propagation: 'REQUIRED' }));
  if (runtime.database(plan.connection, label) !== database) {
    throw new OutboxUsageError(
      `${label} is @Idempotent, so its transaction must be on the outbox's connection, '${database.name}'. ` +
        'Move one of them, or use ensureIdempotent().',
    );
  }

  await engine.ready();
  const inScope = (): unknown => {
    if (!call) return work();
    const scope = database.currentScope() as Scope;
    engine.changeover.guard(`The idempotency key of ${label}`, scope);
    return Ledger.of(engine).once(call, scope, work, plan.rollsBackOn);
  };
  return await (stated && database.currentScope() ? inScope() : database.run(plan, inScope));
}
