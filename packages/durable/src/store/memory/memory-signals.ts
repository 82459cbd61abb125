import type { NewSignal, RunRow, SignalRow, Signals } from '../store.js';
import { pairOf, Tables, type MemorySignal } from './tables.js';

export class MemorySignals extends Tables implements Signals {
  async add({ keep, ...signal }: NewSignal): Promise<void> {
    const { contents } = this;
    const key = pairOf(signal.fn, signal.runId);
    this.onCommit(() => {
      const signals = contents.signals.get(key) ?? [];
      signals.push({ ...signal, id: ++contents.lastSignal, expiresAt: keep === null ? null : this.now() + keep });
      contents.signals.set(key, signals);
    });
  }

  async next(run: RunRow, events: ReadonlyMap<string, number>): Promise<SignalRow | undefined> {
    return this.contents.signals
      .get(pairOf(run.fn, run.id))
      ?.find((signal) => signal.id > (events.get(signal.event) ?? Infinity) && lastsUntil(signal, run.createdAt));
  }

  /** It needs no batches. */
  async prune(): Promise<number> {
    const { signals, runs } = this.contents;
    for (const [key, all] of signals) {
      const time = runs.get(key, undefined)?.createdAt ?? this.now();
      const kept = all.filter((signal) => lastsUntil(signal, time));
      if (kept.length > 0) signals.set(key, kept);
      else signals.delete(key);
    }
    return 0;
  }
}

function lastsUntil({ expiresAt }: MemorySignal, time: number): boolean {
  return expiresAt === null || expiresAt > time;
}
