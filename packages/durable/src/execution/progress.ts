import { TransactionContext } from '@oncommit/core';
import { ignore } from '@oncommit/resilience/internal';
import { newEntry, type Journal } from '../journal/journal.js';
import { PROGRESS_KEY } from '../journal/keys.js';

/** Stores a run's latest progress. One write is out at a time, so a step may report as often as it likes. */
export class Progress {
  private latest: string | null;
  private writing: Promise<void> | undefined;
  private isClosed = false;
  /** The write must not join the transaction of the step that reports. */
  private readonly write = TransactionContext.bind(() => this.writeLatest());

  constructor(private readonly journal: Journal) {
    this.latest = journal.get(PROGRESS_KEY)?.value ?? null;
  }

  set(value: string): void {
    if (value === this.latest || this.isClosed) return;
    this.latest = value;
    this.writing ??= this.write();
  }

  async stored(): Promise<void> {
    await this.writing;
  }

  /** Drops the reports of code that outlives its pass. */
  close(): void {
    this.isClosed = true;
  }

  private async writeLatest(): Promise<void> {
    for (let value: string | null | undefined; value !== this.latest;) {
      value = this.latest;
      // If the store is away or the run is lost, the pass finds that out by its own writes.
      await this.journal.record([newEntry(PROGRESS_KEY, 'progress', { value })]).catch(ignore);
    }
    this.writing = undefined;
  }
}
