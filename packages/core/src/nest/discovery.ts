import { AsyncLocalStorage } from 'node:async_hooks';
import type { LazyModuleLoader, ModulesContainer } from '@nestjs/core';
import type { Runtime } from '../runtime/runtime.js';

/** The token of a provider that gives the application an event recorder, and then calls `recorderIsReady`. */
export const RECORDER = Symbol.for('oncommit.recorder');

type Step = () => Promise<void>;

/** Says when each package looks for its listeners: at start-up, and after each lazy module has loaded. */
export class Discovery {
  /** The searches that have yet to run at start-up. */
  private readonly awaited = new Set<Step>();
  private readonly searches: Step[] = [];
  private readonly followUps: Step[] = [];
  /** Tells the code of a lazy module that is loading from the requests that run meanwhile. */
  private readonly loading = new AsyncLocalStorage<{ done: boolean }>();
  private loads = 0;
  private recorder: { ready: Promise<void>; resolve(): void } | undefined;
  private readonly recorded = new WeakSet<Runtime>();

  constructor(
    private readonly modules: ModulesContainer,
    loader: LazyModuleLoader,
  ) {
    // Nest calls no hook for a lazy module. Each application has a loader of its own.
    const load = loader.load.bind(loader);
    loader.load = (...args) => this.loadLazily(() => load(...args));
  }

  /** Whether listeners may still turn up that the running code expects its events to reach. */
  get isUnderWay(): boolean {
    return this.awaited.size > 0 || this.isInLazyLoad;
  }

  /** Whether the running code was called by Nest as it loads a lazy module. */
  get isInLazyLoad(): boolean {
    return this.loads > 0 && this.loading.getStore()?.done === false;
  }

  /** Whether every search has run, and no lazy module is loading. */
  get isComplete(): boolean {
    return this.awaited.size === 0 && this.loads === 0;
  }

  /**
   * The package calls the returned function in its `onModuleInit`. From then on `search` follows each lazy module.
   * A package that is itself part of a lazy load gets no such hook, so its search starts with that load's end.
   */
  addSearch(search: Step): Step {
    if (this.isInLazyLoad) this.searches.push(search);
    else this.awaited.add(search);
    return async () => {
      await search();
      if (this.awaited.delete(search)) this.searches.push(search);
      await this.followUp();
    };
  }

  /** `step` follows every search, and the end of each lazy load. */
  afterSearch(step: Step): void {
    this.followUps.push(step);
  }

  /** Whether the application has a recorder that `runtime` has not been given. */
  lacksRecorder(runtime: Runtime): boolean {
    return !this.recorded.has(runtime) && [...this.modules.values()].some(({ providers }) => providers.has(RECORDER));
  }

  /** A promise, if the application has a recorder that Nest is still making. */
  pendingRecorder(runtime: Runtime): Promise<void> | undefined {
    if (!this.lacksRecorder(runtime)) return undefined;
    let resolve = (): void => {};
    this.recorder ??= { ready: new Promise((done) => (resolve = done)), resolve };
    return this.recorder.ready;
  }

  recorderIsReady(runtime: Runtime): void {
    this.recorded.add(runtime);
    this.recorder?.resolve();
    this.recorder = undefined;
  }

  private async loadLazily<T>(load: () => Promise<T>): Promise<T> {
    const context = { done: false };
    this.loads++;
    try {
      const loaded = await this.loading.run(context, load);
      for (const search of this.searches) await search();
      return loaded;
    } finally {
      context.done = true;
      // An AsyncLocalStorage that is in use slows every promise of the process.
      if (--this.loads === 0) this.loading.disable();
      await this.followUp();
    }
  }

  private async followUp(): Promise<void> {
    for (const step of this.followUps) await step();
  }
}
