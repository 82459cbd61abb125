import type { EventBus as CqrsBus, IEvent } from '@nestjs/cqrs';
import { commitDependsOn, definitionOfInstance, type EventBus, type Publish } from '@oncommit/core/internal';

type Scope = NonNullable<ReturnType<EventBus['currentScope']>>;
/** Hands events to the handlers and sagas, or to the application's own publisher. */
type Dispatch = (events: IEvent[]) => unknown;
type Method = (...args: unknown[]) => unknown;

const held = new WeakSet<CqrsBus>();

/**
 * Makes what `cqrs` publishes wait for the current transaction. It wraps the bus's two methods, not its `publisher`,
 * since applications replace that one, at any time. `report` hears of a refusal that no transaction's owner will.
 */
export function holdEvents(cqrs: CqrsBus, bus: EventBus, report: (event: IEvent, error: unknown) => void): void {
  if (held.has(cqrs)) return;
  held.add(cqrs);

  function submit(events: IEvent[], dispatch: Dispatch): unknown {
    const scope = bus.currentScope();
    if (scope) {
      const storing = hold(events, dispatch, scope, (event, input) => bus.publish(event, input));
      // An aggregate awaits nothing, so the commit does it instead, and rolls back if an event is refused.
      return storing && commitDependsOn(storing, scope, 'Publishing through the EventBus of @nestjs/cqrs');
    }
    if (!events.some(definitionOfInstance) && !bus.followsCommit) return dispatch(events);
    const outcome = bus.publishTogether((own, publish) => hold(events, dispatch, own, publish));
    outcome.catch((error: unknown) => report(events[0] as IEvent, error));
    return outcome;
  }

  const publishOne = cqrs.publish.bind(cqrs) as Method;
  const publishAll = cqrs.publishAll.bind(cqrs) as Method;
  cqrs.publish = (event: IEvent, ...rest: unknown[]) => submit([event], () => publishOne(event, ...rest));
  // An aggregate empties its list as soon as this returns.
  cqrs.publishAll = (events: IEvent[], ...rest: unknown[]) =>
    submit([...(events ?? [])], (accepted) => publishAll(accepted, ...rest));
}

/** Adds the events to the scope. The result, if any is a `@DomainEvent`, says whether all of those were accepted. */
function hold(events: IEvent[], dispatch: Dispatch, scope: Scope, publish: Publish): Promise<void> | undefined {
  const refused = new Set<IEvent>();
  scope.addHook({
    phase: 'AFTER_COMMIT',
    listener: 'EventBus.publish',
    async run() {
      const accepted = events.filter((event) => !refused.has(event));
      // A publisher with no publishAll gives a list of promises.
      if (accepted.length > 0) await Promise.all([dispatch(accepted)].flat());
    },
  });
  const storing = events.flatMap((event) => {
    const definition = definitionOfInstance(event);
    if (!definition) return [];
    return publish(definition, event).catch((error: unknown) => {
      refused.add(event);
      throw error;
    });
  });
  return storing.length > 0 ? Promise.all(storing).then(() => undefined) : undefined;
}
