import type { TransactionalModuleOptions } from '../runtime/module-options.js';
import { Plan } from '../options/plan.js';
import type { TransactionOptions } from '../options/transaction-options.js';
import { bindRuntime } from '../decorators/runtime-binding.js';
import { Runtime } from '../runtime/runtime.js';
import { refuseExtra } from '../common/extra-arguments.js';

const LABEL = 'TransactionManager.run';
const PLAIN = new Plan(LABEL);

/** Runs code in transactions without a decorator. Inject it, or construct it in a script that has no Nest. */
export class TransactionManager {
  /** @internal */
  readonly runtime: Runtime;

  constructor(options: TransactionalModuleOptions);
  constructor(options: TransactionalModuleOptions, ...extra: unknown[]) {
    refuseExtra('TransactionManager', extra, 'one object of options');
    this.runtime = new Runtime(options);
  }

  /** Runs `work` as a `@Transactional` method with these options would run. A string names the connection. */
  run<T>(work: () => T): Promise<Awaited<T>>;
  run<T>(options: TransactionOptions | string | undefined, work: () => T): Promise<Awaited<T>>;
  async run<T>(first: TransactionOptions | string | undefined | (() => T), ...rest: unknown[]): Promise<Awaited<T>> {
    const [options, work] = typeof first === 'function' ? [undefined, first] : [first, rest.shift() as () => T];
    if (typeof work !== 'function')
      throw new TypeError(`${LABEL} needs a function to run, after one object of options at most.`);
    refuseExtra(LABEL, rest, 'its options first and the function last');
    const stated = typeof options === 'string' ? { connection: options } : options;
    const plan = this.runtime.withDefaults(stated ? new Plan(LABEL, stated) : PLAIN);
    return await this.runtime.database(plan.connection, LABEL).run(plan, work);
  }

  /** Makes the decorators of an object that Nest did not create use this manager. */
  bind<T extends object>(instance: T): T;
  bind<T extends object>(instance: T, ...extra: unknown[]): T {
    refuseExtra('TransactionManager.bind', extra, 'only an object');
    bindRuntime(instance, this.runtime);
    return instance;
  }
}
