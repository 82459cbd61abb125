import { types } from 'node:util';
import type { Duration, EventRef } from '@oncommit/core';
import { nameOf } from '@oncommit/core/internal';
import { checkName } from '@oncommit/outbox/internal';
import { checkKnown, ignore } from '@oncommit/resilience/internal';
import { assertDefinition, LONGEST_NAME, type DurableFunctionDefinition } from '../definition/define.js';
import type { Run } from '../definition/run.js';
import { lengthOf, timeOf } from '../definition/time.js';
import { DurableUsageError, quote } from '../errors.js';
import type { Request, When } from './call.js';

const MOST_CHILDREN = 100_000;

export interface RunTarget {
  /** Throws if the step is not allowed. */
  call(name: string, request: Request): Promise<unknown>;
  changed(name: string): boolean;
  progress(value: unknown): void;
}

type Asked<Kind> = Request & { kind: Kind };

/** The function's `run`. It checks each call's arguments, and hands it on. Its methods may be destructured. */
export function runHandle(id: string, target: RunTarget): Run {
  const ask = (name: string, describe: () => Request): Promise<never> => {
    try {
      return target.call(checkStepName(name), describe()) as Promise<never>;
    } catch (error) {
      // The function may be awaiting another step, and an unhandled rejection would end the process.
      const refusal = Promise.reject(error);
      refusal.catch(ignore);
      return refusal;
    }
  };
  const run = {
    id,
    transaction: (name: string, work: Asked<'step'>['work'], options: Asked<'step'>['options']) =>
      ask(name, () => stepRequest('transaction', name, work, options)),
    step: (name: string, work: Asked<'step'>['work'], options: Asked<'step'>['options']) =>
      ask(name, () => stepRequest('step', name, work, options)),
    sleep: (name: string, time: Duration | Date) => ask(name, () => ({ kind: 'sleep', when: whenOf(time, name) })),
    waitFor: (name: string, events: EventRef | readonly EventRef[], options?: { timeout?: Duration | Date }) =>
      ask(name, () => waitRequest(name, [events].flat(), options)),
    child: (name: string, definition: DurableFunctionDefinition, input: unknown, options: Asked<'map'>['options']) =>
      ask(name, () => childrenRequest('child', name, definition, [input], options)),
    map: (name: string, definition: DurableFunctionDefinition, inputs: unknown[], options: Asked<'map'>['options']) =>
      ask(name, () => childrenRequest('map', name, definition, inputs, options)),
    progress: (value: unknown) => target.progress(value),
    changed: (name: string) => target.changed(checkStepName(name)),
  };
  return run as Run;
}

function checkStepName(name: string): string {
  if (typeof name === 'string' && name !== '') return checkName('The name of a step', name, LONGEST_NAME);
  throw new TypeError("A step needs a name as its first argument, such as run.step('charge', ...).");
}

function stepRequest(
  kind: 'step' | 'transaction',
  name: string,
  work: Asked<'step'>['work'],
  options: Asked<'step'>['options'],
): Request {
  if (typeof work !== 'function') throw new TypeError(`The step ${quote(name)} needs a function to run.`);
  checkOptions(name, options, kind === 'step' ? 'retry timeout undo' : 'isolation retry timeout undo');
  return { kind, work, options };
}

function waitRequest(name: string, events: EventRef[], options: { timeout?: Duration | Date } | undefined): Request {
  checkKnown(`The wait ${quote(name)}`, options, 'timeout');
  if (events.length === 0) throw new TypeError(`The wait ${quote(name)} needs at least one event.`);
  for (const event of events) checkName(`An event name of the wait ${quote(name)}`, nameOf(event));
  return { kind: 'wait', events, when: options?.timeout === undefined ? undefined : whenOf(options.timeout, name) };
}

function childrenRequest(
  kind: 'child' | 'map',
  name: string,
  definition: DurableFunctionDefinition,
  inputs: readonly unknown[],
  options: Asked<'map'>['options'],
): Request {
  assertDefinition(definition, `The step ${quote(name)}`);
  checkOptions(name, options, 'undo');
  if (!Array.isArray(inputs)) throw new TypeError(`The map ${quote(name)} needs an array of inputs.`);
  if (inputs.length > MOST_CHILDREN) {
    throw new DurableUsageError(
      `The map ${quote(name)} has ${inputs.length} inputs, and the limit is ${MOST_CHILDREN}. Give each child a ` +
        'page of them, or use several maps.',
    );
  }
  return { kind, definition, inputs: [...inputs], options };
}

function checkOptions(name: string, options: { undo?: unknown } | undefined, known: string): void {
  if (options === undefined) return;
  checkKnown(`The step ${quote(name)}`, options, known);
  if (options.undo === undefined || typeof options.undo === 'function') return;
  throw new TypeError(`The undo of the step ${quote(name)} must be a function.`);
}

function whenOf(time: Duration | Date, name: string): When {
  const what = `The time of ${quote(name)}`;
  return types.isDate(time) ? { at: timeOf(time, what) } : { after: lengthOf(time, what) };
}
