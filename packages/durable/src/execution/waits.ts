import type { EventRef } from '@oncommit/core';
import { definitionOf, nameOf, restorePayload } from '@oncommit/core/internal';
import { decodeValue } from '@oncommit/outbox/internal';
import type { Answer } from '../definition/run.js';
import { quote, RunStuckError, titleOf } from '../errors.js';
import { DEADLINE } from '../journal/deliveries.js';
import { newEntry, type Journal } from '../journal/journal.js';
import { deadlineOf } from '../journal/keys.js';
import { joinSignal, splitSignal, type Awaited } from '../journal/values.js';
import type { Entry, SignalRow } from '../store/store.js';
import { dueTimeOf, type CallOf } from './call.js';
import type { Services } from './parts.js';

type Wait = CallOf<'wait'>;

/** Answers one run's waits from its stored signals. A deadline is a signal too, so whichever was stored first wins. */
export class Waits {
  /** The waits that found no signal. One that is stored later wakes the run again. */
  private looked = new WeakSet<Wait>();
  /** For each event, the id of the last signal that has answered a wait. They are used in order. */
  private used: Map<string, number> | undefined;

  constructor(
    private readonly journal: Journal,
    private readonly services: Services,
  ) {}

  /** For a run that stays awake for another step. */
  lookAgain(): void {
    this.looked = new WeakSet();
  }

  /** Whether a deadline's timer may still be set. */
  hasTimers(except?: Wait): boolean {
    for (const { kind, state, dueAt, key } of this.journal.entries) {
      if (kind === 'wait' && state === 'open' && dueAt !== null && key !== except?.key) return true;
    }
    return false;
  }

  /** Records the answer that came first, and returns its wait. If none has come, it opens the waits that are new. */
  async answerOne(waits: readonly Wait[]): Promise<Wait | undefined> {
    let first: { wait: Wait; signal: SignalRow } | undefined;
    for (const wait of waits.filter((each) => !this.looked.has(each))) {
      const signal = await this.signalFor(wait);
      if (!signal) this.open(wait);
      else if (!first || signal.id < first.signal.id) first = { wait, signal };
    }
    if (first) await this.answer(first.wait, first.signal);
    return first?.wait;
  }

  async resultOf({ name, request }: Wait, { value }: Entry): Promise<Answer<unknown> | undefined> {
    if (value === null) return undefined;
    const [head, text] = splitSignal(value);
    const event = request.events.find((each) => nameOf(each) === head.event);
    let payload = decodeValue(text);
    try {
      if (event !== undefined) payload = await restorePayload(event, { ...head, payload });
    } catch (cause) {
      const problem = `cannot read the signal that answered ${quote(name)}: ${(cause as Error).message}`;
      throw new RunStuckError(`${titleOf(this.journal.run)} ${problem}`, false, cause);
    }
    return new SignalAnswer(head.event, payload) as Answer<unknown>;
  }

  private signalFor({ key, request }: Wait): Promise<SignalRow | undefined> {
    const { run } = this.journal;
    const used = (this.used ??= this.readUsed());
    const events = new Map(request.events.map(nameOf).map((event) => [event, used.get(event) ?? 0]));
    return this.services.store.signals.next(run, events.set(deadlineOf(run.uid, key), 0));
  }

  private open(wait: Wait): void {
    const { journal, services } = this;
    const { key, request } = wait;
    this.looked.add(wait);
    for (const event of request.events.filter(isChecked)) services.awaited.set(nameOf(event), event);
    if (journal.get(key)) return;
    const value = JSON.stringify(
      request.events.map((each): Awaited => ({ event: nameOf(each), isChecked: isChecked(each) })),
    );
    if (!request.when) return journal.note(newEntry(key, 'wait', { value }));
    const dueAt = dueTimeOf(request.when, journal.now);
    journal.note(newEntry(key, 'wait', { dueAt, value }), () =>
      services.deliveries.deadline(journal.run, deadlineOf(journal.run.uid, key), Math.max(0, dueAt - journal.now)),
    );
  }

  private async answer(wait: Wait, { id, event, value }: SignalRow): Promise<void> {
    const { journal, services } = this;
    const { key } = wait;
    await journal.flush();
    const dueAt = journal.get(key)?.dueAt ?? null;
    if (event === deadlineOf(journal.run.uid, key)) {
      return journal.record([newEntry(key, 'wait', { state: 'done', dueAt })]);
    }
    const [head, payload] = splitSignal(value);
    const entry = newEntry(key, 'wait', { state: 'done', dueAt, value: joinSignal({ ...head, id }, payload) });
    // Deadlines are withdrawn all at once. One that is left costs only a wake-up.
    const withdraws = dueAt !== null && !this.hasTimers(wait);
    await journal.record([entry], {
      timers: withdraws ? [() => services.deliveries.withdraw(journal.run, DEADLINE)] : undefined,
    });
    this.used?.set(event, id);
  }

  private readUsed(): Map<string, number> {
    const used = new Map<string, number>();
    for (const { kind, state, value } of this.journal.entries) {
      if (kind !== 'wait' || state !== 'done' || value === null) continue;
      const [{ event, id = 0 }] = splitSignal(value);
      used.set(event, Math.max(id, used.get(event) ?? 0));
    }
    return used;
  }
}

function isChecked(event: EventRef): boolean {
  const definition = definitionOf(event);
  return (definition?.check ?? definition?.version) !== undefined;
}

class SignalAnswer {
  constructor(
    readonly name: string,
    readonly payload: unknown,
  ) {}

  is(event: EventRef): boolean {
    return nameOf(event) === this.name;
  }
}
