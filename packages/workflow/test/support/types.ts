// Compiled by types.spec.ts, never run.
import { defineEvent, DomainEvent, TransactionalEventListener, type TransactionalEventPublisher } from '@oncommit/core';
import type { Outbox } from '@oncommit/outbox';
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

// A class with @DomainEvent is typed as any other event is.
@DomainEvent('upgraded')
class Upgraded {
  constructor(readonly plan: string) {}
}
declare const publisher: TransactionalEventPublisher;
declare const outbox: Outbox;
void publisher.publish(new Upgraded('gold'), { key: 1 });
void publisher.publish(Upgraded, new Upgraded('gold'));
// @ts-expect-error a class needs its payload
void publisher.publish(Upgraded);
// @ts-expect-error the payload lacks a field
void publisher.publish(Upgraded, { key: 1 });
// @ts-expect-error a definition is not taken for an instance
void publisher.publish(Paid);
// @ts-expect-error nor its payload for options
void publisher.publish(Paid, { id: '1' });
// @ts-expect-error there is no such option
void publisher.publish(new Upgraded('gold'), { kye: 1 });
void outbox.listen(Upgraded, { id: 'a', key: 'plan' }, (event) => event satisfies Upgraded);
// @ts-expect-error the key is not a field
void outbox.listen(Upgraded, { id: 'a', key: 'plna' }, () => {});
// @ts-expect-error a schedule needs its payload
void outbox.schedule({ id: 'a', cron: '* * * * *', event: Upgraded });
export class UpgradeListeners {
  @TransactionalEventListener(Upgraded) right(_: Upgraded) {}
  // @ts-expect-error it gets an Upgraded
  @TransactionalEventListener(Upgraded) wrong(_: Order) {}
}
trigger(Upgraded, 'plan');
// @ts-expect-error the path is not a field
trigger(Upgraded, 'plna');
const plans = defineWorkflow({
  name: 'plan',
  initial: 'open',
  states: { open: {} },
  transitions: [{ from: 'open', on: Upgraded, action: 'note' }],
});
export const planHandlers: Handlers<typeof plans> = { note: ({ payload }) => payload satisfies Upgraded };
// @ts-expect-error the payload has no such field
export const wrongPlanHandlers: Handlers<typeof plans> = { note: ({ payload }) => payload.cents };
void engine.send(plans, 1, Upgraded, new Upgraded('gold'));
// @ts-expect-error the payload is of another event
void engine.send(plans, 1, Upgraded, { text: '' });
