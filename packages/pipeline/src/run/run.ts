import { setImmediate as nextTurn } from 'node:timers/promises';
import { PipelineRunError } from '../errors.js';
import type { SinkTarget, SinkWriter } from '../sinks/sink.js';
import { openSource } from '../sources/open-source.js';
import type { Entry, Reader, Source } from '../sources/source.js';
import { DROPPED, isThenable, type Transform } from '../steps.js';
import { START } from './checkpoints.js';
import { Cursor } from './cursor.js';
import { Loader, type Item } from './loader.js';
import type { PipelineResult } from '../result.js';
import type { RunOptions } from './run-options.js';
import { Tally } from './tally.js';

export interface Stages {
  readonly name: string;
  readonly source: Source<unknown>;
  readonly transform: Transform;
  readonly sink: SinkTarget;
}

/** A source in memory never waits for I/O, and would block the event loop. */
const RECORDS_PER_TURN = 4096;

/** One run. It reads no further while a batch is being written, which gives it back-pressure. */
export class Run {
  private readonly tally: Tally;
  private readonly startedAt = new Date();
  private readonly start = performance.now();
  private resumedFrom = 0;
  private cursor: Cursor | undefined;
  private batch: Item[] = [];
  /** Just after the latest record that is in the batch, filtered out or skipped. */
  private reached = START;
  private reported = 0;

  constructor(
    private readonly stages: Stages,
    private readonly options: RunOptions,
  ) {
    this.tally = new Tally(options);
  }

  async execute(): Promise<PipelineResult> {
    const { name, source, sink } = this.stages;
    const { connection, restart = false, signal } = this.options;
    let reader: Reader<unknown> | undefined;
    let writer: SinkWriter | undefined;
    try {
      signal?.throwIfAborted();
      reader = await openSource(source, { fingerprint: connection !== undefined, signal });
      const checkpoints = await connection?.checkpoints(name, restart);
      this.resumedFrom = checkpoints?.current.position ?? 0;
      this.cursor = checkpoints && new Cursor(name, checkpoints.current, reader.fingerprint);
      writer = await sink.open();
      await this.pump(reader, new Loader(sink.unit, writer, checkpoints, this.tally, signal));
      await writer.finish?.();
      return this.result('completed');
    } catch (cause) {
      await writer?.discard?.();
      if (sink.unit === 'output') this.tally.counts.loaded = 0;
      throw new PipelineRunError(this.result(signal?.aborted ? 'aborted' : 'failed'), cause, this.tally.stoppedAt);
    } finally {
      await reader?.close();
    }
  }

  private async pump(reader: Reader<unknown>, loader: Loader): Promise<void> {
    const { batchSize = 1000, signal } = this.options;
    try {
      for await (const chunk of reader.chunks) {
        for (const entry of chunk) {
          signal?.throwIfAborted();
          if ((entry.position.index + 1) % RECORDS_PER_TURN === 0) await nextTurn();
          if (this.cursor?.pass(entry) === false) continue;
          const taking = this.take(entry);
          if (taking) await taking;
          if (this.cursor) this.reached = this.cursor.at;
          if (this.batch.length >= batchSize) await this.flush(loader);
        }
      }
      this.cursor?.end();
    } catch (error) {
      // The records ahead of a bad one are loaded, wherever the batch happens to end.
      if (this.batch.length > 0 && !signal?.aborted) await this.flushAheadOfFailure(loader);
      throw error;
    }
    await this.flush(loader);
  }

  /** Puts the entry through the steps. Returns a promise only if one of them did, or if the record failed. */
  private take(entry: Entry<unknown>): PromiseLike<void> | undefined {
    const { tally } = this;
    tally.counts.extracted++;
    if (entry.error) return tally.fail(entry.error, entry);
    try {
      const value = this.stages.transform(entry.record, entry.position);
      if (!isThenable(value)) return void this.keep(entry, value);
      return Promise.resolve(value)
        .then((awaited) => this.keep(entry, awaited))
        .catch((error) => tally.fail(error, entry));
    } catch (error) {
      return tally.fail(error, entry);
    }
  }

  private keep(entry: Entry<unknown>, value: unknown): void {
    const { counts } = this.tally;
    if (value === DROPPED) return void counts.filtered++;
    counts.transformed++;
    const { encode } = this.stages.sink;
    this.batch.push({ entry, value: encode ? encode(value) : value, next: this.cursor?.at ?? START });
  }

  private async flush(loader: Loader): Promise<void> {
    const { batch } = this;
    const { counts } = this.tally;
    this.batch = [];
    await loader.load(batch, this.reached);
    if (counts.extracted > this.reported) await this.options.onProgress?.({ ...counts });
    this.reported = counts.extracted;
  }

  /** If one of those records stops the run too, its error is the one reported, since it came first. */
  private async flushAheadOfFailure(loader: Loader): Promise<void> {
    const { stoppedAt } = this.tally;
    this.tally.stoppedAt = undefined;
    await this.flush(loader);
    this.tally.stoppedAt = stoppedAt;
  }

  private result(status: PipelineResult['status']): PipelineResult {
    const { startedAt, resumedFrom } = this;
    const duration = Math.round(performance.now() - this.start);
    return {
      name: this.stages.name,
      status,
      startedAt,
      endedAt: new Date(),
      duration,
      resumedFrom,
      counts: this.tally.counts,
    };
  }
}
