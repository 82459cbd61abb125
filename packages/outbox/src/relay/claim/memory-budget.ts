import { sizeOf } from '../../store/rows.js';
import type { Job } from './job.js';

const MIB = 1024 * 1024;
/** The text of all claimed rows, of all listeners. A string takes up to two bytes of heap for each character. */
const CLAIMED = 32 * MIB;
const LARGEST_CLAIM = 8 * MIB;
/** A claim takes one row however little it is allowed, so at least a row of the default limit is set aside for it. */
const ONE_ROW = MIB;
/** The heap that the decoded payloads of running jobs may take. Only large payloads are counted. */
const DECODED = 64 * MIB;
const LARGE_PAYLOAD = 16 * 1024;
/** About what V8 needs for each character of a decoded payload, and for each object or array in it. */
const PER_CHARACTER = 4;
const PER_CONTAINER = 64;

/** Bounds the memory that one relay's deliveries take, while they are claimed and while they run. */
export class MemoryBudget {
  private claimed = 0;
  private decoded = 0;
  private readonly waiters = new Set<() => void>();

  /**
   * How many bytes a listener that holds `held` may claim. If none, `wake` is called when some are freed. No listener
   * takes more than half of what the others leave, so a slow one with large payloads does not stop the rest.
   */
  allowance(held: number, wake: () => void): number {
    const bytes = Math.min(LARGEST_CLAIM, Math.floor((CLAIMED - this.claimed - held) / 2));
    if (bytes > 0) return Math.max(ONE_ROW, bytes);
    this.waiters.add(wake);
    return 0;
  }

  /** Counts bytes as claimed, or with a negative number as freed. */
  add(bytes: number): void {
    this.claimed += bytes;
    if (bytes < 0) this.wake();
  }

  /** Sets heap aside for a large job's decoded payload, and returns what gives it back. Else `wake` is called later. */
  reserveToRun(job: Job, wake: () => void): (() => void) | undefined {
    const bytes = decodedSizes.get(job) ?? decodedSize(job);
    if (this.decoded > 0 && this.decoded + bytes > DECODED) {
      this.waiters.add(wake);
      return undefined;
    }
    this.decoded += bytes;
    return () => {
      this.decoded -= bytes;
      this.wake();
    };
  }

  private wake(): void {
    if (this.waiters.size === 0) return;
    const waiters = [...this.waiters];
    this.waiters.clear();
    for (const wake of waiters) wake();
  }
}

export function isLarge(job: Job): boolean {
  return sizeOf(job.row) > LARGE_PAYLOAD;
}

const decodedSizes = new WeakMap<Job, number>();

/** A megabyte of `[{},{},...]` takes twenty as objects, so the length of the text alone says too little. */
function decodedSize(job: Job): number {
  const { payload, context } = job.row;
  let containers = 0;
  for (const text of [payload, context ?? '']) {
    for (const opening of '{[') {
      for (let at = text.indexOf(opening); at >= 0; at = text.indexOf(opening, at + 1)) containers++;
    }
  }
  const bytes = PER_CHARACTER * sizeOf(job.row) + PER_CONTAINER * containers;
  decodedSizes.set(job, bytes);
  return bytes;
}
