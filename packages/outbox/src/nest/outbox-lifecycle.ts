import type { OnApplicationBootstrap, OnModuleInit } from '@nestjs/common';
import {
  markedMethods,
  transactionOptionsOf,
  type Component,
  type ComponentFinder,
  type Discovery,
  type Shutdown,
} from '@oncommit/core/internal';
import type { Engine } from '../engine/engine.js';
import { define, durableMark } from '../listeners/durable-listener.js';
import { Listener } from '../listeners/listener.js';
import { cronMark } from '../schedules/durable-cron.js';
import { EarlyEvents } from './early-events.js';

/** Starts and stops the outbox with the Nest application. */
export class OutboxLifecycle implements OnModuleInit, OnApplicationBootstrap {
  private readonly newComponents: () => Component[];
  /** Found, and not added yet. One that is refused stays here, so that loading its module again is refused too. */
  private readonly waiting: (() => void)[] = [];
  private added = 0;
  private recorded = 0;
  private readonly search: () => Promise<void>;

  constructor(
    private readonly engine: Engine,
    finder: ComponentFinder,
    discovery: Discovery,
    shutdown: Shutdown,
  ) {
    this.newComponents = finder.watch();
    engine.discover = () => this.addListeners();
    this.search = discovery.addSearch(() => this.recordNewListeners());
    const early = new EarlyEvents(engine, discovery);
    discovery.afterSearch(() => early.storeForNewListeners());
    shutdown.beforeModulesAreDestroyed(() => engine.stop());
    discovery.recorderIsReady(engine.database.runtime);
  }

  async onModuleInit(): Promise<void> {
    await this.search();
    await this.engine.follow();
  }

  /** Listeners run only once every provider is initialised. */
  onApplicationBootstrap(): Promise<void> {
    return this.engine.start();
  }

  /** A lazy module that brings no listener costs no statement. */
  private async recordNewListeners(): Promise<void> {
    this.addListeners();
    const { added } = this;
    if (added === this.recorded) return;
    await this.engine.recordListeners();
    this.recorded = added;
  }

  private addListeners(): void {
    const { directory, settings, cronMethods } = this.engine;
    const components = this.newComponents();
    for (const { value, label, prototype, key, call } of markedMethods(components, durableMark)) {
      const options = { ...value.options, transaction: transactionOptionsOf(prototype, key) };
      this.waiting.push(() => directory.add(new Listener(define(label, value.events, options, call), settings)));
    }
    for (const { value, label, prototype, key, call } of markedMethods(components, cronMark)) {
      const options = { ...value.options, transaction: transactionOptionsOf(prototype, key) };
      this.waiting.push(() => cronMethods.add(label, value.timing, options, call));
    }
    for (const add of [...this.waiting]) {
      add();
      this.waiting.shift();
      this.added++;
    }
  }
}
