import { Inject, Optional } from '@nestjs/common';
import { currentFrame } from '../scopes/frame.js';
import { TransactionSetupError } from '../common/errors.js';
import type { Runtime } from '../runtime/runtime.js';

/** Both the injection token of an application's runtime, and the property that Nest injects it into. */
export const RUNTIME = Symbol.for('oncommit.runtime');

/** Has Nest tell each instance which application it belongs to, in every scope, before any method can run. */
export function requestRuntime(prototype: object): void {
  if (Object.hasOwn(prototype, RUNTIME)) return;
  Object.defineProperty(prototype, RUNTIME, {
    get: () => undefined,
    set(this: object, runtime: Runtime) {
      bindRuntime(this, runtime);
    },
  });
  Inject(RUNTIME)(prototype, RUNTIME);
  Optional()(prototype, RUNTIME);
}

export function bindRuntime(instance: object, runtime: Runtime): void {
  Object.defineProperty(instance, RUNTIME, { value: runtime, configurable: true, writable: true });
}

/** The instance's own application; for one made by hand, that of the transaction it is called in. */
export function runtimeOf(instance: unknown): Runtime | undefined {
  return (
    (instance as { [RUNTIME]?: Runtime } | undefined)?.[RUNTIME] ??
    (currentFrame()?.database?.runtime as Runtime | undefined)
  );
}

export function missingRuntime(label: string): TransactionSetupError {
  return new TransactionSetupError(
    `${label} needs oncommit, which its object has not been given. Import TransactionalModule.register({ adapters }) ` +
      "from '@oncommit/core' in your root module. For an object that Nest does not create, call " +
      'transactionManager.bind(object).',
  );
}

export function wantsRuntime(prototype: object): boolean {
  return RUNTIME in prototype;
}
