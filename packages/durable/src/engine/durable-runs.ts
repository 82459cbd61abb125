import { randomUUID } from 'node:crypto';
import type { Duration, EventRef, InputOf } from '@oncommit/core';
import {
  checkPayload,
  currentRefusal,
  innermostScope,
  nameOf,
  Plan,
  type StoredPayload,
} from '@oncommit/core/internal';
import type { Outbox } from '@oncommit/outbox';
import { checkName, decodeValue, engineOf, prefixOf, tenantToList, whole } from '@oncommit/outbox/internal';
import { checkKnown, ignore } from '@oncommit/resilience/internal';
import { assertDefinition, type DurableFunctionDefinition } from '../definition/define.js';
import type { DurableFunctionOptions } from '../definition/options.js';
import type { Run } from '../definition/run.js';
import { lengthOf, timeOf } from '../definition/time.js';
import { DurableUsageError, quote } from '../errors.js';
import type { Timing } from '../journal/deliveries.js';
import { newUid } from '../journal/keys.js';
import { encodeCancellation } from '../journal/values.js';
import { RUN_STATUSES } from '../store/store.js';
import { durableOn, type DurableEngine } from './durable-engine.js';
import { toRecord, toSummary, type RunFilter, type RunRecord, type RunSummary } from './records.js';
import { resultOf } from './result.js';
import { startRun } from './start.js';

export type RunId = string | number | bigint;

export interface StartOptions {
  /** One id is one run, until that is pruned. Default: a random UUID. */
  id?: RunId;
  delay?: Duration;
  /** Not with `delay`. The past means now. */
  at?: Date;
}

type Arguments<Value, Rest extends unknown[]> = undefined extends Value
  ? [value?: Value, ...rest: Rest]
  : [value: Value, ...rest: Rest];

const JOIN = new Plan('DurableRuns');
const OWN = new Plan('DurableRuns', { isolation: 'READ COMMITTED' });
const LONGEST_REASON = 4000;

/** Starts, steers and reads runs. Inject it, or construct it. What it changes joins the caller's transaction. */
export class DurableRuns {
  private readonly engine: DurableEngine;

  constructor(outbox: Outbox) {
    if (!outbox || !engineOf(outbox)) throw new TypeError('DurableRuns needs an Outbox as its argument.');
    this.engine = durableOn(engineOf(outbox));
  }

  /** Gives a function its code without a decorator. Resolves once it is recorded in the database. */
  async register<Input, Output, Given>(
    definition: DurableFunctionDefinition<Input, Output, Given>,
    options: DurableFunctionOptions<NoInfer<Input>, NoInfer<Given>>,
    body: (input: NoInfer<Input>, run: Run) => NoInfer<Output> | Promise<NoInfer<Output>>,
  ): Promise<void> {
    assertDefinition(definition, 'DurableRuns.register');
    const label = `the function ${quote(definition.name)}`;
    if (typeof body !== 'function')
      throw new TypeError(`DurableRuns.register needs options and then code for ${label}.`);
    const registration = { definition, label, options, body } as Parameters<DurableEngine['register']>[0];
    await this.engine.register(registration);
  }

  /** If the id has a run already, nothing happens and the answer says `duplicate`. */
  start<Given>(
    definition: DurableFunctionDefinition<unknown, unknown, Given>,
    ...[input, options]: Arguments<NoInfer<Given>, [options?: StartOptions]>
  ): Promise<{ id: string; duplicate: boolean }>;
  async start(
    definition: DurableFunctionDefinition,
    given?: unknown,
    options: StartOptions = {},
  ): Promise<{ id: string; duplicate: boolean }> {
    checkKnown('DurableRuns.start', options, 'id delay at');
    const { engine } = this;
    const { fn, id } = this.address('start', definition, options.id === undefined ? randomUUID() : options.id);
    const later = timingOf(options);
    const encode = ({ payload }: StoredPayload): string => engine.values.encode(payload, `The input of ${quote(fn)}`);
    const isNew = await this.withChecked(checkPayload(definition.input, given, false), encode, (input) =>
      startRun(engine, { uid: newUid(), fn, id, input }, later),
    );
    return { id, duplicate: !isNew };
  }

  /** Sends the run a signal, which is kept until a wait takes it. If the run has `ended`, nothing is sent. */
  signal<Event extends EventRef>(
    definition: DurableFunctionDefinition,
    id: RunId,
    event: Event,
    ...[payload]: Arguments<InputOf<Event>, []>
  ): Promise<{ ended: boolean }>;
  async signal(
    definition: DurableFunctionDefinition,
    id: RunId,
    event: EventRef,
    given?: unknown,
  ): Promise<{ ended: boolean }> {
    const { store, deliveries, values, outbox } = this.engine;
    const address = this.address('signal', definition, id);
    const name = checkName("A signal's name", nameOf(event), outbox.settings.limits.nameLength);
    const known = typeof event === 'string' ? outbox.database.runtime.events.definitions.get(name) : event;
    const copy = (stored: StoredPayload): StoredPayload => ({
      ...stored,
      payload: decodeValue(values.encode(stored.payload, `The payload of ${quote(name)}`)),
    });
    return this.withChecked(checkPayload(known, given), copy, async (stored) => {
      const run = await store.runs.get(address.fn, address.id);
      const ended = run !== undefined && (run.finishedAt !== null || run.ending !== null);
      if (!ended) await deliveries.signal(address, name, stored);
      return { ended };
    });
  }

  /** Stops the run and undoes its steps. False if there is none, or it has ended or is being undone already. */
  async cancel(definition: DurableFunctionDefinition, id: RunId, options: { reason?: string } = {}): Promise<boolean> {
    checkKnown('DurableRuns.cancel', options, 'reason');
    const { store, deliveries, awake, outbox } = this.engine;
    const address = this.address('cancel', definition, id);
    const { reason = '' } = options;
    if (typeof reason !== 'string') throw new TypeError('The reason of a cancellation must be a string.');
    return this.change(async () => {
      const error = encodeCancellation(reason.slice(0, LONGEST_REASON));
      if (!(await store.runs.cancel(address.fn, address.id, error))) return false;
      await deliveries.news(address);
      outbox.database.currentScope()?.store.afterCommit(() => awake.cancelled(address.fn, address.id));
      return true;
    });
  }

  /** Lets a stuck run try again now, with fresh attempts for the step that stopped it. False if it is not stuck. */
  async retry(definition: DurableFunctionDefinition, id: RunId): Promise<boolean> {
    const { store, deliveries } = this.engine;
    const address = this.address('retry', definition, id);
    return this.change(async () => {
      const resumed = await store.runs.resume(address.fn, address.id);
      if (resumed) await deliveries.news(address);
      return resumed;
    });
  }

  /** Waits for the run's output. Rejects with `RunFailedError`, `RunCancelledError` or, after `timeout`, `TimeoutError`. */
  async result<Output>(
    definition: DurableFunctionDefinition<unknown, Output>,
    id: RunId,
    options: { timeout?: Duration } = {},
  ): Promise<Output> {
    checkKnown('DurableRuns.result', options, 'timeout');
    const address = this.address('result', definition, id);
    const timeout = options.timeout === undefined ? undefined : lengthOf(options.timeout, 'timeout');
    const scope = this.engine.outbox.database.currentScope();
    if (scope) {
      throw new DurableUsageError(
        `DurableRuns.result was called in the transaction of ${scope.label}, whose runs start only after its commit, ` +
          'and whose locks they may need. Call it after the commit.',
      );
    }
    await this.engine.ready();
    return (await resultOf(this.engine, address.fn, address.id, timeout)) as Output;
  }

  /** Undefined if there is no such run. */
  async get<Input, Output>(
    definition: DurableFunctionDefinition<Input, Output, unknown>,
    id: RunId,
  ): Promise<RunRecord<Input, Output> | undefined> {
    const address = this.address('get', definition, id);
    const { store } = this.engine;
    await this.engine.ready();
    const run = await store.runs.get(address.fn, address.id);
    return run && (toRecord(run, await store.journals.entries(run.uid)) as RunRecord<Input, Output>);
  }

  /** One page of runs, newest first. */
  async find(filter: RunFilter = {}): Promise<RunSummary[]> {
    checkKnown('DurableRuns.find', filter, 'function status tenant limit before');
    const { function: wanted, status, limit = 100, before } = filter;
    if (wanted !== undefined && typeof wanted !== 'string') assertDefinition(wanted, 'DurableRuns.find');
    const fn = typeof wanted === 'string' ? checkName("The function's name", wanted) : wanted?.name;
    const statuses = status === undefined ? undefined : [status].flat();
    if (statuses?.some((each) => !RUN_STATUSES.includes(each))) {
      throw new TypeError(`The status of a run is one of: ${RUN_STATUSES.join(', ')}.`);
    }
    if (before !== undefined && !/^[\da-f]{36}$/.test(before)) throw new TypeError("before must be a run's cursor.");
    whole('limit', limit, 1, 1000);
    const tenant = tenantToList(this.engine.outbox.database.runtime.tenancy, filter.tenant);
    await this.engine.ready();
    if (statuses?.length === 0 || tenant === false) return [];
    const prefix = tenant === undefined ? undefined : prefixOf(tenant);
    return (await this.engine.store.runs.find({ fn, statuses, before, prefix }, limit)).map(toSummary);
  }

  private address(method: string, definition: DurableFunctionDefinition, id: RunId): { fn: string; id: string } {
    const refusal = currentRefusal();
    if (refusal) throw refusal(`DurableRuns.${method}`);
    assertDefinition(definition, `DurableRuns.${method}`);
    if (!(typeof id === 'string' ? id !== '' : typeof id === 'bigint' || Number.isFinite(id))) {
      throw new TypeError(`DurableRuns.${method} needs a run's id: a number, or a string that is not empty.`);
    }
    return {
      fn: definition.name,
      id: checkName("A run's id", String(id), this.engine.outbox.settings.limits.nameLength),
    };
  }

  /**
   * A payload that is refused at once leaves the caller's transaction as it was. The check of an asynchronous schema is
   * part of the change, so that a commit waits for it.
   */
  private withChecked<Value, T>(
    checked: StoredPayload | Promise<StoredPayload>,
    convert: (stored: StoredPayload) => Value,
    work: (value: Value) => Promise<T>,
  ): Promise<T> {
    if (checked instanceof Promise) {
      checked.catch(ignore);
      return this.change(async () => work(convert(await checked)));
    }
    const value = convert(checked);
    return this.change(() => work(value));
  }

  /** It joins in the caller's tick, so a commit waits for a change that was not awaited. */
  private change<T>(work: () => Promise<T>): Promise<T> {
    const { engine } = this;
    const { database } = engine.outbox;
    const scope = database.currentScope();
    const other = scope ? undefined : innermostScope(({ runtime }) => runtime === database.runtime);
    if (other) {
      throw new DurableUsageError(
        `${other.label} is on the connection '${other.database.name}', but runs are on '${database.name}', and the two ` +
          'cannot commit together. Change the run in a transaction on that one, or after the commit.',
      );
    }
    const guarded = (): Promise<T> => {
      engine.outbox.changeover.guard('A change to a run');
      return work();
    };
    return database.run(scope ? JOIN : OWN, engine.isReady ? guarded : () => engine.ready().then(guarded));
  }
}

/** Undefined for a run that starts now. */
function timingOf({ delay, at }: StartOptions): Timing | undefined {
  if (delay !== undefined && at !== undefined)
    throw new TypeError('DurableRuns.start takes a delay or an at, and not both.');
  if (at !== undefined) return { at: new Date(timeOf(at, 'The at of a run')) };
  const length = lengthOf(delay ?? 0, 'The delay of a run');
  return length > 0 ? { delay: length } : undefined;
}
