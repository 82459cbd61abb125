import type { Chart, StateNode, Transition } from '../definition/chart.js';
import type { State } from '../state.js';
import type { Step, StepCause } from '../definition/step.js';
import { EndlessChainError, quote, UnknownStateError } from '../errors.js';
import type { Behaviour } from './behaviour.js';
import { checkpoint } from './checkpoint.js';
import type { Instance, Message, Visit } from './instance.js';
import type { Outcome, WorkflowStatus } from './results.js';
import { StepKeys, type StepDelivery } from './step-keys.js';

/** What one call or delivery does to an entity. */
export type Operation = (run: Run) => Promise<Outcome>;

/** What started a step. */
export interface Origin {
  readonly cause: StepCause;
  readonly message?: Message;
  readonly error?: unknown;
}

/** The transition that was being tried, which decides what follows an error. */
export interface Candidate {
  readonly transition: Transition;
  readonly origin: Origin;
}

/** All the steps that one call or delivery takes on an entity, from the lock to the result. */
export class Run {
  readonly chart: Chart;
  /** What handlers asked of their own entity. It waits until their step is complete, so neither overwrites the other. */
  readonly followUps: Operation[] = [];
  /** Only that of the first step is kept, since an error in a follow-up fails the first step too. */
  candidate: Candidate | undefined;
  /** How many wake-ups have led to this run with no pause in between. All its steps pass that on. */
  chain = 0;
  /** A step has happened that a deferred event may have been waiting for. */
  mayReplay = false;
  /** The visit that this run has written, which spares reading it back. */
  visit: Visit | undefined;
  /** The result is decided, and `followUps` is no longer looked at. */
  closed = false;
  readonly keys: StepKeys;
  private followUpsRun = 0;

  constructor(
    readonly behaviour: Behaviour,
    readonly instance: Instance,
    private readonly delivery?: StepDelivery,
  ) {
    this.keys = new StepKeys(delivery);
    this.chart = behaviour.chart;
  }

  get state(): StateNode {
    const { state, label } = this.instance;
    const node = this.chart.find(state);
    if (node) return node;
    throw new UnknownStateError(
      `${label} is in the state ${quote(state)}, which the definition does not have. ` +
        'Put that state back, or move the entity with reset().',
    );
  }

  /** A state that a caller names. */
  target(name: State): StateNode {
    const node = name == null ? undefined : this.chart.find(name);
    if (node) return node;
    const known = this.chart.states.map((state) => quote(state.name)).join(', ');
    throw new UnknownStateError(`${this.instance.label} cannot go to ${quote(name)}. Its states are: ${known}.`);
  }

  /** The argument for handlers. */
  step({ cause, message, error }: Origin, from: State | undefined, to: State, variant = 0): Step {
    const { id, entity } = this.instance;
    const { event, payload } = message ?? {};
    let step: Step = { workflow: this.chart.name, id, entity, cause, event, payload, from, to };
    if (this.delivery) {
      const { attempt, signal } = this.delivery;
      const idempotencyKey = this.keys.keyOf([cause, event ?? '', String(from ?? ''), String(to), variant]);
      step = { ...step, attempt, signal, idempotencyKey };
    }
    return cause === 'error' ? { ...step, error } : step;
  }

  /** Runs `work` in a savepoint. If that is undone, so are its changes to the entity and the calls that it left waiting. */
  async inSavepoint<T>(work: () => Promise<T>, keep: (result: T) => boolean = () => true): Promise<T> {
    const { length } = this.followUps;
    const restoreEntity = checkpoint(this.instance.entity);
    let kept = false;
    try {
      const result = await this.instance.inSavepoint(work, keep);
      kept = keep(result);
      return result;
    } finally {
      if (!kept) {
        this.followUps.splice(length);
        restoreEntity();
      }
    }
  }

  noteCandidate(candidate: Candidate | undefined): void {
    if (this.followUpsRun === 0) this.candidate = candidate;
  }

  /** Counts a step that another step of this run has caused. */
  countFollowUp(): void {
    this.limitChain(++this.followUpsRun);
  }

  limitChain(length: number): void {
    const { maxAutoSteps } = this.chart;
    if (length > maxAutoSteps) throw new EndlessChainError(this.instance.label, this.state.name, maxAutoSteps);
  }

  /** The visit to the current state, if that state has timers or auto steps and was entered by a step. */
  async currentVisit(): Promise<Visit | undefined> {
    const state = this.chart.find(this.instance.state);
    if (!state || (!state.hasTimers && !state.auto)) return undefined;
    const visit = this.visit ?? (await this.instance.visit());
    return visit?.state === state.name ? visit : undefined;
  }

  async status(): Promise<WorkflowStatus> {
    const { name: state, final, hasTimers } = this.state;
    const status = { id: this.instance.id, state, final };
    const visit = hasTimers ? await this.currentVisit() : undefined;
    const delays = visit?.timers.filter(({ fired }) => !fired).map(({ after }) => after) ?? [];
    return visit && delays.length > 0
      ? { ...status, deadline: new Date(visit.enteredAt + Math.min(...delays)) }
      : status;
  }
}
