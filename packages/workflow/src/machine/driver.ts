import { AsyncLocalStorage } from 'node:async_hooks';
import { RetrySchedule } from '@oncommit/resilience/internal';
import type { Transitioned } from '../definition/define-workflow.js';
import { EndlessChainError } from '../errors.js';
import type { Behaviour } from '../step/behaviour.js';
import { complete } from '../step/complete.js';
import type { Wakeup } from '../step/instance.js';
import type { SendResult } from '../step/results.js';
import { Run, type Operation } from '../step/run.js';
import { recover, wake } from '../step/wake.js';
import type { MachineInstance } from './machine-instance.js';

/** The runs that the calling code is inside. */
const around = new AsyncLocalStorage<readonly Run[]>();
/** Node fires a longer timer at once. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** Does for a machine what the row lock and the outbox do for the engine: one step at a time, and wake-ups. */
export class Driver {
  readonly listeners = new Set<(transitioned: Transitioned) => unknown>();
  private readonly timers = new Map<NodeJS.Timeout, Wakeup>();
  private readonly due: Wakeup[] = [];
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly behaviour: Behaviour,
    private readonly instance: MachineInstance,
    private readonly onFailure: ((error: unknown) => unknown) | undefined,
  ) {}

  /** Runs the operation and the auto steps that follow. A handler's own call waits as `queued` for the handler's step. */
  async submit(operation: Operation, queued: Operation = operation): Promise<SendResult> {
    const outer = this.enclosingRun();
    if (outer) {
      outer.followUps.push(queued);
      return { outcome: 'deferred', ...(await outer.status()) };
    }
    return this.inTurn(async () => {
      const { outcome, reasons, output } = await this.commit(this.newRun(), operation);
      await this.runDue();
      return {
        outcome,
        ...(reasons && { reasons }),
        ...(output !== undefined && { output }),
        ...(await this.newRun().status()),
      };
    });
  }

  /** Nothing that the guards change is kept. */
  query<T>(read: (run: Run) => Promise<T>): Promise<T> {
    const run = this.newRun();
    const reading = async (): Promise<T> => {
      try {
        return await this.inside(run, () => read(run));
      } finally {
        run.closed = true;
      }
    };
    const work = (): Promise<T> => this.instance.inSavepoint(reading, () => false);
    return this.enclosingRun() ? work() : this.inTurn(work);
  }

  cancelTimers(which: (wakeup: Wakeup) => boolean = () => true): void {
    for (const [timer, wakeup] of this.timers) {
      if (which(wakeup) && this.timers.delete(timer)) clearTimeout(timer);
    }
  }

  newRun(): Run {
    return new Run(this.behaviour, this.instance);
  }

  private enclosingRun(): Run | undefined {
    return around.getStore()?.findLast((run) => run.instance === this.instance && !run.closed);
  }

  private inside<T>(run: Run, work: () => T): T {
    return around.run([...(around.getStore() ?? []).filter(({ closed }) => !closed), run], work);
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.last.then(work);
    this.last = turn.catch(() => undefined);
    // `last` has handled the rejection of `turn`. A new promise lets Node report one that the caller ignores.
    return turn.then();
  }

  private async commit(run: Run, operation: Operation): Promise<SendResult> {
    const [result, effects] = await this.instance.transact(() => this.inside(run, () => complete(run, operation)));
    this.cancelTimers((wakeup) => 'visit' in wakeup && wakeup.visit !== this.instance.token);
    for (const effect of effects) {
      if ('transitioned' in effect) this.notify(effect.transitioned);
      else if ('wakeup' in effect && effect.delay === 0) this.due.push(effect.wakeup);
      else if ('wakeup' in effect) this.startTimer(effect.wakeup, effect.delay, 1);
    }
    return result;
  }

  private async runDue(): Promise<void> {
    const failures: unknown[] = [];
    for (let wakeup = this.due.shift(); wakeup; wakeup = this.due.shift()) {
      try {
        await this.attempt(wakeup, 1);
      } catch (error) {
        if (this.onFailure) await this.onFailure(error);
        else failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }

  private async attempt(wakeup: Wakeup, number: number): Promise<void> {
    const run = this.newRun();
    try {
      await this.commit(run, () => wake(run, wakeup));
    } catch (error) {
      if (error instanceof EndlessChainError) throw error;
      const { candidate, chart } = run;
      const policies = [chart.config.retry, candidate?.transition.retry];
      const delay = policies.some(Boolean) ? new RetrySchedule(...policies).next(error, number) : undefined;
      if (delay !== undefined) return this.startTimer(wakeup, delay, number + 1);
      if (candidate?.transition.onError === undefined) throw error;
      await this.commit(this.newRun(), (next) => recover(next, wakeup, candidate, error));
    }
  }

  private startTimer(wakeup: Wakeup, delay: number, attempt: number): void {
    const fire = (): void => {
      this.timers.delete(timer);
      if (delay > LONGEST_DELAY) return this.startTimer(wakeup, delay - LONGEST_DELAY, attempt);
      const running = this.inTurn(async () => {
        await this.attempt(wakeup, attempt);
        await this.runDue();
      });
      if (this.onFailure) running.catch(this.onFailure);
    };
    const timer = setTimeout(fire, Math.min(delay, LONGEST_DELAY));
    // A retry is work in progress, but a state's timeout should not keep a process alive by itself.
    if (attempt === 1) timer.unref();
    this.timers.set(timer, wakeup);
  }

  /** Listeners are not awaited, so they may send to the machine. */
  private notify(transitioned: Transitioned): void {
    for (const listener of this.listeners) {
      const calling = (async () => listener(transitioned))();
      calling.catch((error) => this.instance.reportHookError(error, 'onTransition'));
    }
  }
}
