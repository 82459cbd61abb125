import { within } from '@oncommit/resilience/internal';
import { TransactionContext } from '../facade/transaction-context.js';
import { TransactionSetupError } from '../common/errors.js';
import type { EventRef } from '../events/event.js';
import { revivePayload } from '../events/versions.js';
import type { EarlyEvent, Listener, ListenerSearch } from '../runtime/event-bus.js';
import { listenerMark, type TransactionalEventListenerOptions } from '../decorators/listener-decorator.js';
import type { Runtime } from '../runtime/runtime.js';
import type { CompletionStatus } from '../adapter/transaction-adapter.js';
import { markedMethods, type Component, type ComponentFinder, type MarkedMethod } from './component-finder.js';
import type { Discovery } from './discovery.js';

type Subscription = readonly [name: string, listener: Listener];

interface KeptEvent {
  readonly early: EarlyEvent;
  readonly ended: Promise<CompletionStatus>;
  status?: CompletionStatus;
}

/** Finds the `@TransactionalEventListener` methods, and gives each the events that were published before it was made. */
export class LocalListeners implements ListenerSearch {
  private readonly newComponents: () => Component[];
  private readonly subscriptions: Subscription[] = [];
  private kept: KeptEvent[] = [];
  private catchingUp: Promise<void> = Promise.resolve();
  private missed: TransactionSetupError | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly finder: ComponentFinder,
    private readonly discovery: Discovery,
  ) {
    // Nest cannot make an instance of a lazy module's scoped provider until the module has loaded.
    const isCallable = ({ isPending, singleton }: Component): boolean =>
      !isPending && (singleton !== undefined || !discovery.isInLazyLoad);
    this.newComponents = finder.watch(isCallable);
  }

  get isUnderWay(): boolean {
    return this.discovery.isUnderWay;
  }

  /** Resolves once the new listeners have had the events that they missed. */
  async search(): Promise<void> {
    this.addNew();
    await this.catchingUp;
    const { missed } = this;
    this.missed = undefined;
    if (missed) throw missed;
  }

  waitForRecorder(name: string): Promise<void> | undefined {
    const recorder = this.discovery.pendingRecorder(this.runtime);
    if (!recorder) return undefined;
    const patience = Math.max(...[...this.runtime.databases.values()].map(({ waitTimeout }) => waitTimeout));
    return within(patience, recorder, () => {
      throw new TransactionSetupError(
        `${JSON.stringify(name)} was published during start-up, and refused after waiting ${patience} ms for the ` +
          "outbox. If OutboxModule's options depend on the provider that publishes it, publish in onModuleInit.",
      );
    });
  }

  keep(early: EarlyEvent): void {
    this.addNew();
    if (!this.mayFindMore) return;
    const { event, scope } = early.publication;
    for (const { value, label } of this.finder.expectedMethods(listenerMark)) {
      const listener = listenerOf({ value, label, call: () => {} }, event.name);
      if (value.events.has(event.name) && early.hookFor(listener)?.phase === 'BEFORE_COMMIT') {
        throw tooEarly(event.name, label);
      }
    }
    const kept: KeptEvent = {
      early,
      ended: new Promise((resolve) => scope.store.afterCompletion((status) => resolve((kept.status = status)))),
    };
    this.kept.push(kept);
  }

  addNew(): void {
    const added = markedMethods(this.newComponents(), listenerMark).flatMap((method) =>
      [...method.value.events].map(([name, event]): Subscription => [name, listenerOf(method, event)]),
    );
    if (added.length > 0) {
      this.subscriptions.push(...added);
      this.runtime.events.setListeners(this.subscriptions);
      for (const kept of this.kept) this.catchUp(kept, added);
    }
    if (!this.mayFindMore) this.kept = [];
  }

  private get mayFindMore(): boolean {
    return this.discovery.isInLazyLoad || this.finder.hasPending;
  }

  private catchUp({ early, ended, status }: KeptEvent, added: Subscription[]): void {
    const { name } = early.publication.event;
    const listeners = added.filter(([wanted]) => wanted === name).map(([, listener]) => listener);
    const hooks = listeners.toSorted((a, b) => a.order - b.order).flatMap((listener) => early.hookFor(listener) ?? []);
    const veto = hooks.find(({ phase }) => phase === 'BEFORE_COMMIT');
    if (veto && early.isAccepted() && status !== 'rolled-back') this.missed ??= tooEarly(name, veto.listener);

    const run = async (): Promise<void> => {
      const outcome = await ended;
      const phase = { committed: 'AFTER_COMMIT', 'rolled-back': 'AFTER_ROLLBACK', unknown: undefined }[outcome];
      for (const hook of [phase, 'AFTER_COMPLETION'].flatMap((due) => hooks.filter((one) => one.phase === due))) {
        const calling = (async () => hook.run(outcome))().catch((error) =>
          this.runtime.monitor.listenerFailed(error, hook),
        );
        if (!hook.async) await calling;
      }
    };
    // A transaction that is still open may be waiting for the search, so the search does not wait for it.
    if (status) this.catchingUp = this.catchingUp.then(() => TransactionContext.detach(run));
    else void TransactionContext.detach(run);
  }
}

function listenerOf(
  { value, label, call }: Pick<MarkedMethod<TransactionalEventListenerOptions>, 'value' | 'label' | 'call'>,
  wanted: EventRef,
): Listener {
  const { condition, phase = 'AFTER_COMMIT', order = 0, async = false, fallbackExecution = true } = value;
  const hear: Listener['call'] = condition
    ? async (payload, event) => (await condition(payload, event)) && call(payload, event)
    : call;
  return {
    label,
    phase,
    order,
    async,
    fallbackExecution,
    call: (payload, event) => hear(revivePayload(wanted, payload), event),
  };
}

function tooEarly(name: string, listener: string): TransactionSetupError {
  return new TransactionSetupError(
    `${JSON.stringify(name)} was published before Nest had made its BEFORE_COMMIT listener ${listener}. Inject that ` +
      'provider into the factory that publishes, or publish in onModuleInit.',
  );
}
