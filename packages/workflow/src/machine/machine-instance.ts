import type { Transitioned } from '../definition/define-workflow.js';
import type { EntityId } from '../definition/step.js';
import { quote } from '../errors.js';
import { checkpoint } from '../step/checkpoint.js';
import type { Deferred, HistoryEntry, Instance, Message, NewEntry, Visit, Wakeup } from '../step/instance.js';
import type { MachineOptions } from './machine-options.js';

/** What is done only once a step has succeeded, since it cannot be undone. */
export type Effect =
  | { readonly entry: NewEntry }
  | { readonly wakeup: Wakeup; readonly delay: number }
  | { readonly transitioned: Transitioned };

/** Where the subject keeps its state, if no `field` is given. */
export interface StateAccessors {
  getState(entity: object): unknown;
  setState(entity: object, state: unknown): void;
}

/** A machine's data. In place of savepoints it keeps a list of what to undo. */
export class MachineInstance implements Instance {
  readonly id: EntityId;
  readonly label: string;
  entity: object;
  history: HistoryEntry[] = [];
  private readonly own: { state?: unknown; visit?: Visit; deferred: readonly Deferred[] } = { deferred: [] };
  private readonly keys = new Set<string>();
  private readonly undo: (() => void)[] = [];
  private readonly effects: Effect[] = [];
  private entries = 0;

  constructor(
    private readonly workflow: string,
    private readonly options: MachineOptions,
    private readonly accessors?: StateAccessors,
  ) {
    this.id = options.id ?? workflow;
    this.label = `The machine ${quote(workflow)}`;
    this.entity = options.subject ?? {};
  }

  get state(): unknown {
    const { field } = this.options;
    if (field !== undefined) return Reflect.get(this.entity, field);
    return this.accessors ? this.accessors.getState(this.entity) : this.own.state;
  }

  set state(state: unknown) {
    const { field } = this.options;
    if (field !== undefined) Reflect.set(this.entity, field, state);
    else if (this.accessors) this.accessors.setState(this.entity, state);
    else this.own.state = state;
  }

  /** The token of the latest visit that had timers or auto steps. */
  get token(): string | undefined {
    return this.own.visit?.token;
  }

  /** Runs `work` as one transaction, and gives its result with what it has left to be done. */
  async transact<T>(work: () => Promise<T>): Promise<[T, Effect[]]> {
    const result = await this.inSavepoint(work, () => true);
    this.undo.length = 0;
    const effects = this.effects.splice(0);
    for (const effect of effects) if ('entry' in effect) this.remember(effect.entry);
    return [result, effects];
  }

  async inSavepoint<T>(work: () => Promise<T>, keep: (result: T) => boolean): Promise<T> {
    const { length: undone } = this.undo;
    const { length: effects } = this.effects;
    const own = { visit: undefined, ...this.own };
    const restoreEntity = checkpoint(this.entity);
    let kept = false;
    try {
      const result = await work();
      kept = keep(result);
      return result;
    } finally {
      if (!kept) {
        for (const undo of this.undo.splice(undone).reverse()) undo();
        this.effects.length = effects;
        Object.assign(this.own, own);
        restoreEntity();
      }
    }
  }

  now(): number {
    return Date.now();
  }

  async reload(): Promise<void> {}

  async save(): Promise<void> {}

  async claim(key: string): Promise<boolean> {
    if (this.keys.has(key)) return false;
    this.keys.add(key);
    this.undo.push(() => this.keys.delete(key));
    return true;
  }

  async release(key: string): Promise<void> {
    if (this.keys.delete(key)) this.undo.push(() => this.keys.add(key));
  }

  async visit(): Promise<Visit | undefined> {
    return this.own.visit;
  }

  async setVisit(visit: Visit): Promise<void> {
    this.own.visit = visit;
  }

  async deferred(): Promise<readonly Deferred[]> {
    return this.own.deferred;
  }

  async setDeferred(events: readonly Deferred[]): Promise<void> {
    this.own.deferred = events;
  }

  async restore(message: Message): Promise<Message> {
    return message;
  }

  async record(entry: NewEntry): Promise<void> {
    if (this.options.history) this.effects.push({ entry });
  }

  async schedule(wakeup: Wakeup, due: number | Date): Promise<void> {
    const delay = typeof due === 'number' ? due : Math.max(0, due.getTime() - this.now());
    this.effects.push({ wakeup, delay });
  }

  /** The driver cancels the timers of any visit but the current one. */
  async cancelTimers(): Promise<void> {
    this.own.visit = undefined;
  }

  async announceTransition(transitioned: Transitioned): Promise<void> {
    this.effects.push({ transitioned });
  }

  async announceRejection(): Promise<void> {}

  async reportHookError(error: unknown, hook: string): Promise<void> {
    const { onHookError = () => console.error(`${this.label}: ${hook} failed.`, error) } = this.options;
    await onHookError(error, { workflow: this.workflow, id: this.id, hook });
  }

  private remember(entry: NewEntry): void {
    const { history: limit } = this.options;
    const id = String(++this.entries);
    this.history.push({ ...entry, id, workflow: this.workflow, entityId: String(this.id), at: new Date() });
    if (typeof limit === 'number' && this.history.length > limit) this.history.shift();
  }
}
