// Compiled by types.spec.ts, never run.
import { defineEvent } from '@oncommit/core';
import { createMachine, defineWorkflow, memoryStore, OnLeave, trigger, Workflow } from '@oncommit/workflow';
import type { Handlers, StateOf, Step, WorkflowDefinition, WorkflowEngine } from '@oncommit/workflow';
import { of } from 'rxjs';

declare const engine: WorkflowEngine;
interface Order {
  id: number;
  cents: number;
}
const Submit = defineEvent('submit');
const Paid = defineEvent<{ orderId: number; cents: number }>('paid');
const Noted = defineEvent<{ text: string }>('noted');

const flow = defineWorkflow({
  name: 'order',
  initial: 'draft',
  guard: 'isOpen',
  onRejected: ({ reasons }) => reasons?.length,
  onError: 'draft',
  states: {
    draft: { defer: [Paid] },
    unpaid: { exit: ({ entity }) => entity.anything },
    paid: { enter: [{ run: 'notify', mayFail: true }] },
  },
  transitions: [
    { from: 'draft', on: Submit, to: 'unpaid', guard: ['hasItems', ({ entity }) => entity.cents > 0] },
    {
      from: ['draft', 'unpaid'],
      on: Paid,
      to: 'paid',
      action: 'book',
      retry: { retryOn: (error) => error.status > 499 },
    },
    { from: 'unpaid', after: '30m', to: 'draft', action: async ({ payload }) => payload },
  ],
});
export const any: WorkflowDefinition = flow;

class Base {
  isOpen() {
    return of(true);
  }
  async hasItems({ entity }: Step<Order>) {
    return entity.cents > 0 || 'empty';
  }
  notify() {}
}

@Workflow(flow, { store: memoryStore<Order>(), triggers: [trigger(Paid, 'orderId')] })
export class Good extends Base implements Handlers<typeof flow, Order> {
  book({ entity, payload }: Step<Order, typeof Paid>) {
    entity.cents = payload.cents;
  }
  // @ts-expect-error a misspelt state
  @OnLeave(flow, 'unpayed') leave() {}
}

// @ts-expect-error a missing handler
@Workflow(flow, { store: memoryStore<Order>() })
export class Incomplete extends Base {}

export class Wrong extends Base implements Handlers<typeof flow, Order> {
  // @ts-expect-error another event's payload
  book(_: Step<Order, typeof Noted>) {}
}
type Of = Handlers<typeof flow, Order>;
// @ts-expect-error another entity
export const otherEntity: Of['book'] = (_: Step<{ name: string }>) => {};
// @ts-expect-error a guard must answer
export const silentGuard: Of['hasItems'] = () => {};
// @ts-expect-error the guard of the whole workflow is a handler too
export const noGuard: Of = { book() {}, notify() {}, hasItems: () => true };

const states = { a: {}, b: {} };
// @ts-expect-error a misspelt initial state
defineWorkflow({ name: 'x', initial: 'c', states, transitions: [] });
// @ts-expect-error a misspelt target
defineWorkflow({ name: 'x', initial: 'a', states, transitions: [{ from: 'a', on: 'go', to: 'c' }] });
// @ts-expect-error a misspelt source
defineWorkflow({ name: 'x', initial: 'a', states, transitions: [{ from: ['a', 'c'], on: 'go', to: 'b' }] });
// @ts-expect-error a misspelt onError
defineWorkflow({ name: 'x', initial: 'a', onError: 'c', states, transitions: [] });
// @ts-expect-error a path that the payload does not have
trigger(Paid, 'order');
// @ts-expect-error a payload that the target does not take
trigger(flow.transitioned, 'id', { send: Noted, payload: () => ({ text: 1 }) });
// @ts-expect-error a misspelt state
trigger(flow.transitioned, 'id', { when: ({ to }) => to === 'payed', send: Submit });

export const state: 'draft' | 'unpaid' | 'paid' = (await engine.send(flow, 1, Paid, { orderId: 1, cents: 5 })).state;
await engine.send(flow, 1, Submit);
await engine.send(flow, 1, 'paid', {}, { idempotencyKey: 'k' });
await engine.send(any, '1', 'anything', { any: 'payload' });
await engine.reset(any, '1', 'anywhere', { reason: 'console' });
// @ts-expect-error a wrong payload
await engine.send(flow, 1, Paid, { orderId: 1, cents: '5' });
// @ts-expect-error a missing payload
await engine.send(flow, 1, Paid);
// @ts-expect-error a misspelt state
await engine.reset(flow, 1, 'payed', { reason: 'typo' });
await engine.start<typeof flow, Order>(flow, { cents: 1 });
await engine.start<typeof flow>(flow, { anything: 1 });
// @ts-expect-error a misspelt field
await engine.start<typeof flow, Order>(flow, { sents: 1 });
export const unstored: number = (await engine.createMachine(flow, { subject: { cents: 1 } })).context.cents;

enum Level {
  Low,
  High,
}
enum Phase {
  On = 'on',
  Off = 'off',
}
const level = defineWorkflow({
  name: 'level',
  initial: Level.Low,
  states: { [Level.Low]: {}, [Level.High]: {} },
  transitions: [{ from: Level.Low, on: 'raise', to: Level.High }],
});
const phase = defineWorkflow({
  name: 'phase',
  initial: Phase.Off,
  states: { [Phase.On]: {}, [Phase.Off]: {} },
  transitions: [{ from: Phase.Off, on: 'flip', to: Phase.On, action: 'count' }],
});
export const high: StateOf<typeof level> = Level.High;
export const current: Level = createMachine(level).state;
const machine = createMachine(phase, { subject: { flips: 0 }, handlers: { count: ({ entity }) => entity.flips++ } });
export const position: [Phase, number] = [machine.state, machine.context.flips];
// @ts-expect-error a misspelt event
await machine.send('flop');
// @ts-expect-error a missing handler
createMachine(phase, { handlers: {} });
