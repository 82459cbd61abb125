import { Inject, Optional } from '@nestjs/common';
import { currentFrame } from '../scopes/frame.js';
import { TransactionSetupError } from '../common/errors.js';
import type { Runtime } from '../runtime/runtime.js';

/** Both the injection token of an application's runtime, and the property that Nest injects it into. */
export const RUNTIME = Symbol.for('oncommit.runtime');

const ON_BIND = Symbol.for('oncommit.onBind');
type BindHook = (instance: object, runtime: Runtime) => void;

/** Has Nest tell each instance which application it belongs to, in every scope, before any method can run. */
export function requestRuntime(prototype: object): void {
  if (Object.hasOwn(prototype, RUNTIME)) return;
  Object.defineProperty(prototype, RUNTIME, {
    get: () => undefined,
    set(this: object, runtime: Runtime) {
      // A testing module's `useMocker` answers for every token that nothing provides, this one too.
      if (runtime?.databases instanceof Map) bindRuntime(this, runtime);
    },
  });
  Inject(RUNTIME)(prototype, RUNTIME);
  Optional()(prototype, RUNTIME);
}

export function bindRuntime(instance: object, runtime: Runtime): void {
  Object.defineProperty(instance, RUNTIME, { value: runtime, configurable: true, writable: true });
  (instance as { [ON_BIND]?: BindHook })[ON_BIND]?.(instance, runtime);
}

/** Has `hook` called for each instance of the class, or of a subclass, as it is given its runtime. */
export function onBind(prototype: object, hook: BindHook): void {
  Object.defineProperty(prototype, ON_BIND, { value: hook, configurable: true });
}

/** The instance's own application; for one made by hand, that of the transaction it is called in. */
export function runtimeOf(instance: unknown): Runtime | undefined {
  return ownRuntimeOf(instance) ?? (currentFrame()?.database?.runtime as Runtime | undefined);
}

export function ownRuntimeOf(instance: unknown): Runtime | undefined {
  return (instance as { [RUNTIME]?: Runtime } | undefined)?.[RUNTIME];
}

export function missingRuntime(label: string): TransactionSetupError {
  return new TransactionSetupError(
    `${label} needs oncommit, which its object has not been given. Import TransactionalModule.register({ adapters }) ` +
      "from '@oncommit/core' in your root module, or in a unit test TransactionalTestingModule.register() from " +
      "'@oncommit/testing'. For an object that Nest does not create, call transactionManager.bind(object).",
  );
}

export function wantsRuntime(prototype: object): boolean {
  return RUNTIME in prototype;
}
