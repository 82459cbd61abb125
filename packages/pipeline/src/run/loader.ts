import type { SinkTarget, SinkWriter } from '../sinks/sink.js';
import type { Entry } from '../sources/source.js';
import type { Checkpoint, Checkpoints } from './checkpoints.js';
import type { Tally } from './tally.js';

/** A record that is ready for the sink. */
export interface Item {
  readonly entry: Entry<unknown>;
  readonly value: unknown;
  /** The checkpoint just after it. */
  readonly next: Checkpoint;
}

/** Writes batches to the sink, and works out which records a failure belongs to. */
export class Loader {
  constructor(
    private readonly unit: SinkTarget['unit'],
    private readonly writer: SinkWriter,
    private readonly checkpoints: Checkpoints | undefined,
    private readonly tally: Tally,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** `next` may lie beyond the last item, past records that were filtered out or skipped. */
  async load(items: Item[], next: Checkpoint): Promise<void> {
    if (this.checkpoints) return this.commit(this.checkpoints, items, next, items.length > 1);
    for (const group of this.groupsOf(items)) {
      this.signal?.throwIfAborted();
      try {
        await this.write(group);
        this.tally.counts.loaded += group.length;
      } catch (error) {
        if (this.unit === 'output') throw error;
        // With no transaction to undo a half-written batch, trying its records one by one could double some.
        for (const { entry } of group) await this.tally.fail(error, entry);
      }
    }
  }

  /**
   * A batch that fails is halved until the bad record is alone. Savepoints would not do: they miss what fails at the
   * commit, such as a deferred constraint or a BEFORE_COMMIT listener. Only the first try of a batch is `tentative`, so
   * its halves find out if another run has moved the checkpoint, before they write anything.
   */
  private async commit(checkpoints: Checkpoints, items: Item[], next: Checkpoint, tentative = false): Promise<void> {
    if (next.position <= checkpoints.current.position) return;
    this.signal?.throwIfAborted();
    const work = async (): Promise<void> => {
      for (const group of this.groupsOf(items)) await this.write(group);
    };
    const failure = await checkpoints.advance(next, work, tentative);
    if (!failure) return void (this.tally.counts.loaded += items.length);

    const half = items.slice(0, Math.ceil(items.length / 2));
    const last = half.at(-1);
    if (!last) throw failure.error;
    if (items.length === 1) await this.tally.fail(failure.error, last.entry);
    else await this.commit(checkpoints, half, last.next);
    await this.commit(checkpoints, items.slice(half.length), next);
  }

  private groupsOf(items: Item[]): Item[][] {
    if (this.unit === 'record') return items.map((item) => [item]);
    return items.length > 0 ? [items] : [];
  }

  private write(items: Item[]): unknown {
    return this.writer.write(
      items.map(({ value }) => value),
      items.map(({ entry }) => entry.position),
    );
  }
}
