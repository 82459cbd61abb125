import { InvalidPayloadError, NonRetryableError, type EventDefinition } from '@oncommit/core';
import { checkPayload, nameOf, type StoredPayload } from '@oncommit/core/internal';
import { UnstorableEventError, type Delivery, type Trigger } from '@oncommit/outbox';
import { storedFormOf, type ListenerDefinition } from '@oncommit/outbox/internal';
import type { DurableFunctionOptions } from '../definition/options.js';
import { DurableUsageError, quote } from '../errors.js';
import type { Implementation, Services } from '../execution/parts.js';
import { DEADLINE, inboxOf, NEWS, SIGNAL, SIGNAL_HEADER } from '../journal/deliveries.js';
import { newUid } from '../journal/keys.js';
import { joinSignal } from '../journal/values.js';
import { startRun } from './start.js';

/** Takes in what reaches one function's runs from outside, each in the transaction that acknowledges its delivery. */
export class Inbox {
  private readonly starts: readonly Trigger[];
  private readonly signals: readonly Trigger[];

  constructor(
    private readonly fn: Implementation,
    options: DurableFunctionOptions,
    private readonly services: Services,
  ) {
    this.starts = options.start ?? [];
    this.signals = options.signals ?? [];
  }

  get events(): EventDefinition[] {
    return [...this.starts, ...this.signals].map(({ event }) => event).filter((event) => typeof event !== 'string');
  }

  listener(shared: Pick<ListenerDefinition, 'retry'>): ListenerDefinition {
    const { fn, starts, signals } = this;
    return {
      ...shared,
      id: inboxOf(fn.definition.name),
      label: `the inbox of ${fn.label}`,
      events: Object.fromEntries([...starts, ...signals].map(({ event, path }) => [nameOf(event), path])),
      definitions: this.events,
      triggers: signals,
      transaction: { isolation: 'READ COMMITTED', rollbackOnError: true, readOnly: false, replica: false },
      handle: (payload, delivery) => this.receive(payload, delivery),
      // Nothing may pass a dead signal, not even a deadline. A start that was refused has no run to hold up.
      onDead: ({ name }) => (named(starts, name).length > 0 && named(signals, name).length === 0 ? 'skip' : 'hold'),
    };
  }

  private async receive(payload: unknown, delivery: Delivery): Promise<void> {
    const { name, key, headers } = delivery;
    if (name === NEWS) return this.wake(payload as string);
    if (name === DEADLINE) return this.store(key as string, payload as string, undefined);
    if (name === SIGNAL) {
      return this.store(key as string, headers[SIGNAL_HEADER] as string, {
        payload,
        ...storedFormOf(delivery, payload),
      });
    }
    try {
      await this.translate(payload, delivery);
    } catch (cause) {
      if (!(cause instanceof InvalidPayloadError || cause instanceof UnstorableEventError)) throw cause;
      throw new NonRetryableError(cause.message, { cause });
    }
  }

  private async translate(payload: unknown, delivery: Delivery): Promise<void> {
    const { name, key: id } = delivery;
    const { label, definition } = this.fn;
    const [starts, signals] = [named(this.starts, name), named(this.signals, name)];
    // This is worth retrying, since a newer release may take the next attempt.
    if (starts.length + signals.length === 0) {
      throw new DurableUsageError(
        `${label} has no trigger for ${quote(name)} in this release. Add it, or cancel the delivery.`,
      );
    }
    const [start, signal] = [starts, signals].map((list) => list.find(({ when }) => !when || when(payload as never)));
    if (!start && !signal) return;
    if (!id)
      throw new NonRetryableError(`${quote(name)} has no run's id at '${(start ?? signal)?.path}', for ${label}.`);

    if (start) {
      const given: unknown = start.payload ? await start.payload(payload as never) : payload;
      const input = this.services.values.encode(
        (await checkPayload(definition.input, given, false)).payload,
        'The input',
      );
      await startRun(this.services, { uid: newUid(), fn: definition.name, id, input });
    }
    if (!signal) return;
    const { send = name, payload: map } = signal;
    const stored =
      map || nameOf(send) !== name
        ? await checkPayload(typeof send === 'string' ? undefined : send, map ? await map(payload as never) : payload)
        : { payload, ...storedFormOf(delivery, payload) };
    await this.store(id, nameOf(send), stored);
  }

  /** A deadline has no payload. */
  private async store(id: string, event: string, stored: StoredPayload | undefined): Promise<void> {
    const { store, values, deliveries } = this.services;
    const { definition, keep, groupOf } = this.fn;
    const fn = definition.name;
    const run = await store.runs.get(fn, id);
    if (run ? run.finishedAt !== null : !stored) return;
    const value = stored
      ? joinSignal(
          { event, version: stored.version, unchanged: stored.unchanged },
          values.encode(stored.payload, 'The signal'),
        )
      : '';
    await store.signals.add({ fn, runId: id, event, value, keep: run ? null : keep });
    // A run that is not there may be about to commit, and to look for its signals before this one has committed.
    await deliveries.wake({ fn, id }, run ? groupOf(run.input) : null);
  }

  private async wake(id: string): Promise<void> {
    const run = await this.services.store.runs.get(this.fn.definition.name, id);
    if (run?.finishedAt === null) await this.services.deliveries.wake(run, this.fn.groupOf(run.input));
  }
}

function named(triggers: readonly Trigger[], name: string): Trigger[] {
  return triggers.filter(({ event }) => nameOf(event) === name);
}
