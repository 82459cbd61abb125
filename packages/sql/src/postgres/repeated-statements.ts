import { startingWith } from '../dialect.js';

/**
 * How long a name is used, in milliseconds. The server keeps the parameter types that it first worked out, and says
 * nothing when a migration makes them wrong, so a statement must be prepared again from time to time.
 */
export const LIFETIME = 5000;

const MAX_REMEMBERED = 1000;
/** A longer statement has a list of rows or values, and seldom comes again. */
const MAX_LENGTH = 16_384;

const HAS_PLAN = startingWith('SELECT', 'INSERT', 'UPDATE', 'DELETE', 'MERGE', 'WITH');
/** The server turns such a literal into a time once, when it parses the statement. */
const READS_CLOCK = /'\s*(now|today|tomorrow|yesterday)\b/i;

const ofAdapter = new WeakMap<object, RepeatedStatements>();

/** What all connections of one adapter know in common: which statements are worth a name, and which names are stale. */
export class RepeatedStatements {
  private changes = 0;
  /** For each text that was seen lately, the time from which it may be named. */
  private readonly seen = new Map<string, number>();
  private warned = false;

  /** An adapter gives the same `options` to each of its connections. */
  static of(options: object): RepeatedStatements {
    let repeated = ofAdapter.get(options);
    if (!repeated) ofAdapter.set(options, (repeated = new RepeatedStatements()));
    return repeated;
  }

  /** A name from an earlier generation must not be used. */
  get generation(): number {
    return this.changes;
  }

  /** Notes that `text` is being sent. True if it was sent before, and may be named. */
  admit(text: string): boolean {
    if (text.length > MAX_LENGTH) return false;
    const from = this.seen.get(text);
    if (from !== undefined) return from <= performance.now();
    this.remember(text, HAS_PLAN.test(text) && !READS_CLOCK.test(text) ? 0 : Infinity);
    return false;
  }

  schemaChanged(): void {
    this.changes++;
  }

  /** The statement goes without a name for a while, so a second attempt gets the server's true answer. */
  wentStale(text: string): void {
    this.schemaChanged();
    this.remember(text, performance.now() + LIFETIME);
  }

  warnOfPooler(): void {
    if (this.warned) return;
    this.warned = true;
    process.emitWarning(
      'The adapter has `prepare: true`, but a pooler or proxy stands between it and PostgreSQL, and could lose ' +
        'prepared statements. They are sent unprepared. Connect directly, or remove the option.',
      { code: 'ONCOMMIT_PREPARE_OFF' },
    );
  }

  private remember(text: string, from: number): void {
    if (this.seen.size >= MAX_REMEMBERED) this.seen.clear();
    this.seen.set(text, from);
  }
}
