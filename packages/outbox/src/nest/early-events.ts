import { AsyncLocalStorage } from 'node:async_hooks';
import { TransactionContext } from '@oncommit/core';
import { Plan, type Discovery, type Publication, type Scope } from '@oncommit/core/internal';
import type { Engine } from '../engine/engine.js';
import type { Recorder } from '../publishing/recorder.js';

interface EarlyEvent {
  readonly publication: Publication;
  /** The listeners that it is stored for. */
  readonly reached: Set<string>;
  /** Restores what the publisher's async context held, for the captured context and the trace. */
  readonly asPublisher: <T>(work: () => T) => T;
  readonly committed: Promise<boolean>;
  hasEnded: boolean;
}

const STORE = new Plan('Storing an event for the listeners that were found after it');

/**
 * Stores the events that were published during start-up, or as a lazy module loaded, for listeners that were found
 * afterwards. That happens only the first time that a listener runs on a database: from then on it is on record there.
 */
export class EarlyEvents {
  private events: EarlyEvent[] = [];
  private readonly recorder: Recorder;

  constructor(
    private readonly engine: Pick<Engine, 'database' | 'directory' | 'logger'>,
    private readonly discovery: Discovery,
  ) {
    const { events } = engine.database.runtime;
    this.recorder = events.recorder as Recorder;
    events.observers.add((publication) => discovery.isUnderWay && this.keep(publication));
  }

  async storeForNewListeners(): Promise<void> {
    const { directory, logger } = this.engine;
    const events = [...this.events];
    if (this.discovery.isComplete) this.events = [];
    for (const early of events) {
      const { name } = early.publication.event;
      const only = this.listenersOf(name).filter((id) => directory.local.has(id) && !early.reached.has(id));
      if (only.length === 0) continue;
      for (const id of only) early.reached.add(id);
      const storing = this.store(early, only);
      if (early.hasEnded) await storing;
      // A transaction that is still open may be waiting for this call.
      else storing.catch((error) => logger.error(`${JSON.stringify(name)} was not stored for ${only}: ${error}`));
    }
  }

  private keep(publication: Publication): void {
    const early: EarlyEvent = {
      publication: { ...publication, payload: this.recorder.copyOf(publication.payload) },
      reached: new Set(this.listenersOf(publication.event.name)),
      asPublisher: AsyncLocalStorage.snapshot(),
      hasEnded: false,
      committed: new Promise((resolve) =>
        publication.scope.store.afterCompletion((status) => {
          early.hasEnded = true;
          resolve(status === 'committed');
        }),
      ),
    };
    this.events.push(early);
  }

  private async store({ publication, committed, asPublisher }: EarlyEvent, only: string[]): Promise<void> {
    if (!(await committed)) return;
    const { database } = this.engine;
    // Its id is on record already, so with that option it would count as its own duplicate.
    const options = { ...publication.options, id: undefined };
    const record = (): unknown =>
      this.recorder.record({ ...publication, options, only, scope: database.currentScope() as Scope });
    await asPublisher(() => TransactionContext.detach(() => database.run(STORE, record)));
  }

  private listenersOf(name: string): string[] {
    return this.engine.directory.routesOf(name).map(({ listener }) => listener);
  }
}
