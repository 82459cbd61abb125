import type { Logger } from '@nestjs/common';
import { startTimer } from '@oncommit/resilience/internal';

/** Where background work runs, and where its failures go. */
export interface TaskHost {
  readonly logger: Pick<Logger, 'log' | 'warn' | 'error'>;
  /** Runs `work` free of the caller's transaction, and of whatever else its async context holds. */
  background<T>(work: () => T): T;
}

export interface Rhythm {
  /** The pause between runs. Without one, the task runs only when asked. */
  readonly every?: number;
  /** The pause before the run that follows a failure. */
  readonly afterFailure?: number;
  /** Whether waiting for the next run keeps the process alive. */
  readonly keepsAlive?: boolean;
}

/** Runs a background task, never twice at once. Its failures are logged, once for each streak, and end nothing. */
export class Repeater {
  private cancel: (() => void) | undefined;
  private dueAt = Infinity;
  private running: Promise<void> | undefined;
  private failing = false;
  private stopped = false;

  /** `purpose` completes "could not ...". */
  constructor(
    private readonly host: TaskHost,
    private readonly purpose: string,
    private readonly task: () => Promise<unknown>,
    private readonly rhythm: Rhythm = {},
  ) {}

  /** Asks for a run that starts no later than `delay` from now, or when the current one has ended. */
  runIn(delay: number): void {
    const dueAt = delay <= 0 ? 0 : performance.now() + delay;
    if (this.stopped || dueAt >= this.dueAt) return;
    this.dueAt = dueAt;
    if (!this.running) this.arm();
  }

  /** Resolves once no run is under way. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.dueAt = Infinity;
    this.cancel?.();
    await this.running;
  }

  resume(): void {
    this.stopped = false;
  }

  private arm(): void {
    this.cancel?.();
    const fire = (): void => this.host.background(() => void (this.running = this.run()));
    const delay = this.dueAt - performance.now();
    if (delay <= 0) {
      const immediate = setImmediate(fire);
      this.cancel = () => clearImmediate(immediate);
    } else {
      const timer = startTimer(Math.ceil(delay), fire);
      if (!this.rhythm.keepsAlive) timer.unref();
      this.cancel = () => clearTimeout(timer);
    }
  }

  private async run(): Promise<void> {
    const { logger } = this.host;
    const { every = Infinity, afterFailure } = this.rhythm;
    this.dueAt = Infinity;
    try {
      // The task may ask for the next run, so it must not start before `running` is set.
      await Promise.resolve().then(this.task);
      if (this.failing) logger.log(`The outbox can ${this.purpose} again.`);
      this.failing = false;
    } catch (error) {
      if (!this.failing)
        logger.error(`The outbox could not ${this.purpose}, and will keep trying: ${messageOf(error)}`);
      this.failing = true;
      if (afterFailure !== undefined) this.dueAt = performance.now() + afterFailure;
    }
    this.running = undefined;
    this.dueAt = Math.min(this.dueAt, performance.now() + every);
    if (!this.stopped && this.dueAt < Infinity) this.arm();
  }
}

function messageOf(error: unknown): string {
  const { message, code } = (error ?? {}) as { message?: string; code?: string };
  return message || code || String(error);
}
