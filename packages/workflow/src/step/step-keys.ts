import { randomUUID } from 'node:crypto';

/** What the steps of a run know of the delivery that they run in. */
export interface StepDelivery {
  readonly attempt: number;
  readonly signal: AbortSignal;
  /** Unique to the delivery, and the same on each of its attempts. */
  readonly seed: string;
  uuidOf(...parts: readonly (string | number)[]): string;
}

/**
 * Gives each step of a delivery an idempotency key of its own, made of a seed, the number of steps before it, and what
 * the step does. Another attempt takes the same steps, and so gets the same keys.
 */
export class StepKeys {
  private seed: string | undefined;
  private steps = 0;

  constructor(private readonly delivery: StepDelivery | undefined) {
    this.seed = delivery?.seed;
  }

  /** Outside systems remember these keys, so what goes into them must never change. */
  keyOf(parts: readonly (string | number)[]): string | undefined {
    return this.delivery?.uuidOf(this.seed ?? '', this.steps, ...parts);
  }

  countStep(): void {
    this.steps++;
  }

  /** The seed for an event that is being deferred. A trigger keeps that of its delivery. */
  nextSeed(): string {
    const { seed = randomUUID() } = this;
    const steps = this.steps++;
    return steps === 0 ? seed : `${seed}/${steps}`;
  }

  /** Runs a deferred event under its own seed, since its next attempt may be in another delivery. */
  async under<T>(seed: string, work: () => Promise<T>): Promise<T> {
    const outer = [this.seed, this.steps] as const;
    [this.seed, this.steps] = [seed, 0];
    try {
      return await work();
    } finally {
      [this.seed, this.steps] = outer;
    }
  }
}
