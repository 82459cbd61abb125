import { AssertionError } from 'node:assert';
import { inspect } from 'node:util';
import type { INestApplicationContext, Type } from '@nestjs/common';
import {
  TransactionManager,
  TransactionSetupError,
  type Duration,
  type EventRef,
  type PayloadOf,
} from '@oncommit/core';
import { nameOf, revivePayload, type Runtime } from '@oncommit/core/internal';
import { durableOn } from '@oncommit/durable/internal';
import { Outbox, type Delivery } from '@oncommit/outbox';
import { engineOf, engineOn } from '@oncommit/outbox/internal';
import { toMilliseconds } from '@oncommit/resilience';
import { WorkflowEngine, type StateOf } from '@oncommit/workflow';
import { matches, type PayloadMatch } from './payload-match.js';
import { poll } from './poll.js';
import { Recording, type RecordedEvent, type RecordedTransaction } from './recording.js';
import { TestBoundary } from './rollback/test-boundary.js';
import { travel } from './time-travel.js';

export interface WaitOptions {
  /** Default 4 s, which is inside most test runners' own limit. */
  timeout?: Duration;
}

type Flow = Parameters<WorkflowEngine['status']>[0];
type EntityId = Parameters<WorkflowEngine['status']>[1];

/** Watches and steers one application in a test. It records from the moment it is made, and needs no test runner. */
export class TransactionalTester {
  private readonly runtime: Runtime;
  private readonly recording: Recording;
  private readonly boundary: TestBoundary;
  /** How replays have differed, until a call has thrown that. */
  private readonly differences: string[] = [];

  constructor(private readonly app: Pick<INestApplicationContext, 'get'>) {
    this.runtime = this.provider(TransactionManager, 'TransactionalModule').runtime;
    this.recording = new Recording(this.runtime);
    this.boundary = new TestBoundary(this.runtime);
  }

  /** The transactions that have ended, in that order. */
  get transactions(): readonly RecordedTransaction[] {
    return [...this.recording.transactions];
  }

  /** Throws unless a transaction has committed: any, or one that `Class.method` owned. */
  assertCommitted(method?: string): void {
    this.assertEnded('committed', method);
  }

  /** Throws unless a transaction was rolled back: any, or one that `Class.method` owned. */
  assertRolledBack(method?: string): void {
    this.assertEnded('rolled-back', method);
  }

  /** What was published, with its outcome: every event, or those of one name. Under a tenant, only its own. */
  events<Event extends EventRef>(event?: Event): RecordedEvent<PayloadOf<Event>>[] {
    const tenant = this.runtime.tenancy?.tenant;
    const recorded = this.recording.events as RecordedEvent<PayloadOf<Event>>[];
    const all = recorded.filter((one) => tenant === undefined || one.tenant === tenant);
    if (event === undefined) return all;
    const named = all.filter(({ name }) => name === nameOf(event));
    return named.map((each) => ({ ...each, payload: revivePayload(event, each.payload) as PayloadOf<Event> }));
  }

  /** Throws unless a matching event has committed. Returns its payload. */
  assertPublished<Event extends EventRef>(event: Event, match?: PayloadMatch<PayloadOf<Event>>): PayloadOf<Event> {
    const found = this.committed(event, match);
    if (!found) throw new AssertionError({ message: `Expected ${this.describe(event, match)}.` });
    return found.payload;
  }

  /** Throws if a matching event has committed. */
  assertNotPublished<Event extends EventRef>(event: Event, match?: PayloadMatch<PayloadOf<Event>>): void {
    if (this.committed(event, match))
      throw new AssertionError({ message: `Did not expect ${this.describe(event, match)}.` });
  }

  /** Resolves to the payload of a matching committed event, even one from before this call. */
  async waitForEvent<Event extends EventRef>(
    event: Event,
    match?: PayloadMatch<PayloadOf<Event>>,
    options?: WaitOptions,
  ): Promise<PayloadOf<Event>> {
    const look = (): RecordedEvent<PayloadOf<Event>> | undefined => this.committed(event, match);
    return (await this.wait(look, () => this.describe(event, match), options)).payload;
  }

  /** Resolves once the entity is in the state, or has been. */
  async waitForState<Definition extends Flow>(
    flow: Definition,
    id: EntityId,
    state: StateOf<Definition>,
    options?: WaitOptions,
  ): Promise<void> {
    const engine = this.provider(WorkflowEngine, 'WorkflowModule');
    let last: unknown;
    const reached = async (): Promise<true | undefined> => {
      const status = await engine
        .status(flow, id)
        .catch((error) => (error?.code === 'ENTITY_NOT_FOUND' ? undefined : Promise.reject(error)));
      last = status ? status.state : 'not there';
      if (!status || last === state) return status && true;
      return (
        (await engine.history(flow, id)).some(({ outcome, to }) => outcome === 'applied' && to === state) || undefined
      );
    };
    await this.wait(
      reached,
      () => `${flow.name} ${String(id)} to reach ${String(state)}. It is ${String(last)}`,
      options,
    );
  }

  /** Runs the durable listeners, triggers and auto steps that are due. */
  async drain(): Promise<void> {
    await this.outbox.drain();
    this.assertDeterministic();
  }

  /** Moves the outbox's clock, running each delay, retry and workflow timer that falls due on the way. */
  async advanceTime(duration: Duration): Promise<void> {
    await travel(this.outbox, toMilliseconds(duration, 'The time to advance'));
    this.assertDeterministic();
  }

  /**
   * Until `reset`, runs each delivery twice, as after a crash just before COMMIT: the first run's transaction is
   * undone, and whatever else it did happens again. Give a listener's id or a test to choose deliveries.
   */
  deliverTwice(which: string | ((delivery: Delivery) => boolean) = () => true): void {
    engineOf(this.outbox).repeat = typeof which === 'string' ? ({ listener }) => listener === which : which;
  }

  /**
   * Until `reset`, replays each durable function after every step, as after a crash there. If a replay takes other steps
   * or returns something else, its run is stuck, and `drain`, `advanceTime` or a wait throws.
   */
  replayEveryStep(): void {
    durableOn(engineOf(this.outbox)).onDifference = (message) => void this.differences.push(message);
  }

  /** Forgets what was recorded, and ends `deliverTwice` and `replayEveryStep`. */
  reset(): void {
    this.recording.clear();
    const engine = engineOn(this.runtime);
    this.differences.length = 0;
    if (engine) engine.repeat = durableOn(engine).onDifference = undefined;
  }

  /** Resets, and takes all database work into one transaction for each connection, until `rollbackTest`. */
  async beginTest(): Promise<void> {
    await this.boundary.begin();
    this.reset();
  }

  /** Undoes all that was written since `beginTest`. */
  async rollbackTest(): Promise<void> {
    await this.boundary.rollback();
  }

  /** With `relay: false` nothing would deliver, so a wait drains too. */
  private wait<T>(
    look: () => T | undefined | Promise<T | undefined>,
    describe: () => string,
    options?: WaitOptions,
  ): Promise<T> {
    const timeout = toMilliseconds(options?.timeout ?? '4s', 'timeout');
    const engine = engineOn(this.runtime);
    const lookAndDeliver = async (): Promise<T | undefined> => {
      this.assertDeterministic();
      const found = await look();
      if (found !== undefined || !engine || engine.relay) return found;
      await this.outbox.drain({ timeout });
      return look();
    };
    return poll(lookAndDeliver, { timeout, describe });
  }

  private assertDeterministic(): void {
    if (this.differences.length > 0) throw new AssertionError({ message: this.differences.splice(0).join('\n') });
  }

  private committed<Event extends EventRef>(event: Event, match: unknown): RecordedEvent<PayloadOf<Event>> | undefined {
    return this.events(event).find(({ status, payload }) => status === 'committed' && matches(payload, match));
  }

  private describe(event: EventRef, match: unknown): string {
    const seen = this.events(event).map(({ status, payload }) => `\n  ${status}: ${inspect(payload)}`);
    const wanted = `a committed ${JSON.stringify(nameOf(event))}${match === undefined ? '' : ` matching ${inspect(match)}`}`;
    return `${wanted}. Published under that name:${seen.join('') || ' none'}`;
  }

  private assertEnded(status: RecordedTransaction['status'], method: string | undefined): void {
    const all = this.recording.transactions;
    if (all.some((ended) => ended.status === status && (method === undefined || ended.method === method))) return;
    const seen = all.map((ended) => `${ended.method} ${ended.status}`).join(', ') || 'none';
    throw new AssertionError({
      message: `Expected a ${status} transaction${method ? ` of ${method}` : ''}. Ended: ${seen}.`,
    });
  }

  private get outbox(): Outbox {
    return this.provider(Outbox, 'OutboxModule');
  }

  private provider<T>(type: Type<T>, module: string): T {
    try {
      return this.app.get(type, { strict: false });
    } catch (cause) {
      throw new TransactionSetupError(`TransactionalTester needs ${module} for this. Import it in the test.`, {
        cause,
      });
    }
  }
}
