import { setImmediate as nextTurn } from 'node:timers/promises';

export interface BatchLimits {
  readonly count: number;
  /** A larger entry travels alone, so that the broker's refusal of it fails no other. */
  readonly bytes: number;
}

/** Sends one batch. Resolves to the errors of the entries that failed, by position, or rejects for all. */
type SendBatch<Entry> = (topic: string, entries: Entry[]) => Promise<readonly (Error | undefined)[]>;

interface Batch<Entry> {
  readonly entries: Entry[];
  readonly outcome: Promise<readonly (Error | undefined)[]>;
  bytes: number;
}

/** Joins the sends of one turn of the event loop into batches, and gives each its own outcome. */
export class SendBatcher<Entry> {
  private readonly filling = new Map<string, Batch<Entry>>();

  constructor(
    private readonly limits: BatchLimits,
    private readonly sendBatch: SendBatch<Entry>,
  ) {}

  async send(topic: string, entry: Entry, bytes: number): Promise<void> {
    let batch = this.filling.get(topic);
    if (!batch || batch.entries.length === this.limits.count || batch.bytes + bytes > this.limits.bytes) {
      batch = this.start(topic);
    }
    batch.bytes += bytes;
    const position = batch.entries.push(entry) - 1;
    const error = (await batch.outcome)[position];
    if (error) throw error;
  }

  private start(topic: string): Batch<Entry> {
    const entries: Entry[] = [];
    const batch = { entries, outcome: this.sendNextTurn(topic, entries), bytes: 0 };
    this.filling.set(topic, batch);
    return batch;
  }

  private async sendNextTurn(topic: string, entries: Entry[]): Promise<readonly (Error | undefined)[]> {
    await nextTurn();
    if (this.filling.get(topic)?.entries === entries) this.filling.delete(topic);
    return this.sendBatch(topic, entries);
  }
}
