import { checkPayload } from '@oncommit/core/internal';
import { decodeValue } from '@oncommit/outbox/internal';
import { decodeError, encodeError, quote, RunStuckError, StepFailedError, titleOf } from '../errors.js';
import { newEntry, type Journal } from '../journal/journal.js';
import { childIdOf, newUid } from '../journal/keys.js';
import { encodeCancellation, outcomeOf } from '../journal/values.js';
import type { ChildRow, Entry, NewRun } from '../store/store.js';
import type { CallOf } from './call.js';
import type { Services } from './parts.js';

type Parent = CallOf<'child' | 'map'>;

/** A transaction that starts children holds a lock for each one's key, and so holds up other publishers. */
const PAGE = 250;
const PAGE_CHARACTERS = 1024 * 1024;
const PARENT_ENDED = encodeCancellation('Its parent run has failed or was cancelled.');

/**
 * Starts one run's children, and collects their outcomes. Each child's end counts down in the step's entry, and the last
 * wakes the parent. The outcomes stay in the children's rows, so the size limits apply to each by itself.
 */
export class Children {
  /** The steps that had unfinished children when that was last read. */
  private awaiting: Set<string> | undefined;
  private readonly cancelled = new Set<string>();

  constructor(
    private readonly journal: Journal,
    private readonly services: Services,
  ) {}

  /** For a run that stays awake for another step. */
  lookAgain(): void {
    this.awaiting = undefined;
  }

  /** Starts what is not started, and records the steps whose children have all ended. Returns the steps it finished. */
  async advance(calls: readonly Parent[]): Promise<Parent[]> {
    const { journal } = this;
    for (const call of calls) {
      const entry = journal.get(call.key);
      if (entry && entry.attempts >= Number(entry.value)) continue;
      await journal.flush();
      await this.start(call, entry);
      if (journal.get(call.key)?.state === 'failed') return [call];
    }
    return this.finishEnded(calls);
  }

  /** Cancels the running children. Returns whether all have ended. */
  async cancel(calls: readonly Parent[]): Promise<boolean> {
    const begun = calls.filter(({ key }) => this.journal.get(key)?.state === 'open');
    for (const call of begun) if (!this.cancelled.has(call.key)) await this.cancelChildrenOf(call);
    return (await this.finishEnded(begun)).length === begun.length;
  }

  async resultOf({ name, key, request }: Parent, entry: Entry): Promise<PromiseSettledResult<unknown>> {
    if (entry.state === 'failed') {
      return { status: 'rejected', reason: new StepFailedError(name, decodeError(entry.value)) };
    }
    const outcomes: PromiseSettledResult<unknown>[] = [];
    for await (const page of this.pages(key, entry.attempts)) outcomes.push(...page.map(outcomeOf));
    // A run that ended in the middle of starting them has no row for the rest.
    while (outcomes.length < Number(entry.value)) {
      const id = childIdOf(this.journal.run.uid, key, outcomes.length);
      outcomes.push(outcomeOf({ fn: request.definition.name, id, ending: 'cancelled', outcome: PARENT_ENDED }));
    }
    return request.kind === 'map'
      ? { status: 'fulfilled', value: outcomes }
      : (outcomes[0] as PromiseSettledResult<unknown>);
  }

  private async start(call: Parent, begun: Entry | undefined): Promise<void> {
    const { journal } = this;
    const { name, key, request } = call;
    const entry = begun ?? newEntry(key, request.kind, { value: String(request.inputs.length) });
    const stuck = (problem: string): RunStuckError =>
      new RunStuckError(`${titleOf(journal.run)} began ${quote(name)} ${problem}. Deploy the code it began on.`, false);
    if (Number(entry.value) !== request.inputs.length) throw stuck(`with ${entry.value} inputs, and now has others`);

    let inputs: string[];
    try {
      inputs = await this.encodeInputs(call);
    } catch (error) {
      if (begun) throw stuck('with inputs that are now refused');
      return journal.record([{ ...entry, state: 'failed', value: encodeError(error) }]);
    }
    if (inputs.length === 0) return journal.note(entry);
    for (let position = entry.attempts; position < inputs.length;) {
      const first = position;
      const page: NewRun[] = [];
      for (let size = 0; position < inputs.length && page.length < PAGE && size < PAGE_CHARACTERS; position++) {
        const input = inputs[position] as string;
        page.push({ uid: newUid(), fn: request.definition.name, id: childIdOf(journal.run.uid, key, position), input });
        size += input.length;
      }
      await journal.begin({ ...entry, attempts: position }, () => this.insert(key, first, page));
      this.awaiting?.add(key);
    }
  }

  /** All are checked before the first starts, so a bad one starts none. */
  private async encodeInputs({ name, request }: Parent): Promise<string[]> {
    const encoded: string[] = [];
    for (const input of request.inputs) {
      let checked = checkPayload(request.definition.input, input, false);
      if (checked instanceof Promise) checked = await checked;
      encoded.push(this.services.values.encode(checked.payload, `Input ${encoded.length} of ${quote(name)}`));
    }
    return encoded;
  }

  private async insert(key: string, position: number, children: readonly NewRun[]): Promise<void> {
    const { store, deliveries } = this.services;
    await store.runs.addChildren(this.journal.run.uid, key, position, children);
    for (const child of children) await deliveries.start(child, decodeValue(child.input));
  }

  private async finishEnded(calls: readonly Parent[]): Promise<Parent[]> {
    if (calls.length === 0) return [];
    const { journal, services } = this;
    const { uid } = journal.run;
    const awaiting = (this.awaiting ??= new Set(await services.store.journals.awaitingChildren(uid)));
    const ended = calls.filter(({ key }) => !awaiting.has(key));
    if (ended.length === 0) return [];

    // Children that ended while the parent was asleep must win a race in the order they ended.
    const times = new Map<Parent, number>();
    for (const call of ended.length > 1 ? ended : []) {
      for await (const page of this.pages(call.key, journal.get(call.key)?.attempts ?? 0)) {
        times.set(call, Math.max(times.get(call) ?? 0, ...page.map(({ finishedAt }) => finishedAt ?? 0)));
      }
    }
    ended.sort((a, b) => (times.get(a) ?? 0) - (times.get(b) ?? 0));
    await journal.flush();
    await journal.record(ended.map(({ key }) => ({ ...(journal.get(key) as Entry), state: 'done' })));
    return ended;
  }

  private async cancelChildrenOf({ key }: Parent): Promise<void> {
    const { journal, services } = this;
    for await (const page of this.pages(key, journal.get(key)?.attempts ?? 0)) {
      const running = page.filter(({ ending, finishedAt }) => ending === null && finishedAt === null);
      const cancelAll = async (): Promise<void> => {
        for (const child of running) {
          if (await services.store.runs.cancel(child.fn, child.id, PARENT_ENDED)) await services.deliveries.news(child);
        }
      };
      if (running.length > 0) await journal.record([], { alone: cancelAll });
    }
    this.cancelled.add(key);
  }

  private async *pages(key: string, count: number): AsyncGenerator<ChildRow[]> {
    for (let position = 0; position < count; position += PAGE) {
      yield await this.services.store.runs.children(this.journal.run.uid, key, position, PAGE);
    }
  }
}
