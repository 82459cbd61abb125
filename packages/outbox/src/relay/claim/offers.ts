import { startTimer } from '@oncommit/resilience/internal';

/**
 * Deliveries that this instance has stored and is about to claim itself. Telling the other instances would cost a round
 * trip, and each of them a claim that finds nothing. So they are told only if the claim leaves rows behind, or is late.
 */
export class Offers {
  private count = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly patience: number,
    private readonly tellOthers: () => void,
  ) {}

  add(): void {
    this.count++;
    this.timer ??= startTimer(this.patience, () => this.passOn()).unref();
  }

  /** Runs a claim, which can only be trusted to see what was offered before it began. */
  async during<Batch extends { readonly more: boolean }>(claim: () => Promise<Batch>): Promise<Batch> {
    const before = this.count;
    const batch = await claim();
    if (batch.more) this.passOn();
    else if (this.count === before) this.clear();
    return batch;
  }

  /** Leaves what has not been claimed to the other instances. */
  passOn(): void {
    if (!this.timer) return;
    this.clear();
    this.tellOthers();
  }

  private clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
