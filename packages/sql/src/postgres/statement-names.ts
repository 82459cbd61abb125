import type { AheadStatement } from './commands.js';
import { markStale } from './dialect.js';
import { LIFETIME, type RepeatedStatements } from './repeated-statements.js';

/** How many statements a connection keeps prepared. The one that was used longest ago makes room. */
const MAX_NAMES = 200;

const SETS = /\bset_config\b|(?:^|[;\n]|\*\/)\s*(?:RE)?SET\s/i;
const IS_LOCAL = /\bSET\s+LOCAL\b|,\s*true\s*\)/i;
/** The settings that decide which table a name stands for, and which time a literal does. */
const AFFECTS_PARSING = /search_path|schema|time\s*zone|datestyle|intervalstyle|\bRESET\s+ALL/i;

/** How a statement that once parsed fails at Bind: its name is gone, or it no longer fits its tables or its result. */
const STALE = /^(26000|0A000|42(?!501)...)$/;
/** A value does not fit a parameter's type. Bad input is far likelier than a column whose type has just changed. */
const BAD_VALUE = /^22(P02|003|007|008)$/;

interface Prepared {
  readonly name: string;
  readonly generation: number;
  readonly expires: number;
}

/** Writes to the server. */
export interface NameWriter {
  parse(statement: { name: string; text: string }): void;
  close(statement: { type: 'S'; name: string }): void;
}

/** The statements that are prepared in one session. */
export class StatementNames {
  /** By local settings and text, from the least recently used on. */
  private readonly prepared = new Map<string, Prepared>();
  private readonly prefix = `oncommit_${Math.random().toString(36).slice(2, 10)}_`;
  private count = 0;
  /** Whether the session is ours alone, and keeps its names. Unknown until the server has answered `probe`. */
  private keepsNames: boolean | undefined;
  /** What the current transaction has set for itself. Tenants with a schema each must not share statements. */
  private localSettings = '';
  private changedSchema = false;
  /** Names that the server has yet to be told to drop. */
  private unwanted: string[] = [];
  /** What the current round trip has dropped, prepared and used again. */
  private readonly trip = { closed: [] as string[], made: [] as string[], reused: [] as string[] };

  constructor(
    private readonly repeated: RepeatedStatements,
    private readonly sessionId: number | undefined,
    private readonly writer: NameWriter,
  ) {}

  /** Whether `text` should go by a name. It counts as seen from now on. */
  wants(text: string): boolean {
    if (this.keepsNames === false) return false;
    const known = this.prepared.get(this.localSettings + text);
    return known?.generation === this.repeated.generation || this.repeated.admit(text);
  }

  /** What must be asked before the first name is given. A pooler makes up the process id that its client is told. */
  get probe(): AheadStatement | undefined {
    if (this.keepsNames !== undefined) return undefined;
    const read = ([pid]: readonly unknown[]): void => {
      this.keepsNames = Number(pid) === this.sessionId;
      if (!this.keepsNames) this.repeated.warnOfPooler();
    };
    return { text: 'SELECT pg_catalog.pg_backend_pid()', values: [], read };
  }

  /** The name to bind `text` by. It is prepared now, unless the server has it. */
  nameFor(text: string): string {
    const key = this.localSettings + text;
    const known = this.prepared.get(key);
    const { generation } = this.repeated;
    const now = performance.now();
    if (known?.generation === generation && now < known.expires) {
      this.prepared.delete(key);
      this.prepared.set(key, known);
      this.trip.reused.push(text);
      return known.name;
    }
    this.forget(key);
    if (this.prepared.size >= MAX_NAMES) this.forget(this.prepared.keys().next().value as string);
    for (const name of this.unwanted.splice(0)) {
      this.writer.close({ type: 'S', name });
      this.trip.closed.push(name);
    }
    const name = this.prefix + ++this.count;
    this.writer.parse({ name, text });
    this.prepared.set(key, { name, generation, expires: now + LIFETIME });
    this.trip.made.push(key);
    return name;
  }

  /** Is shown every statement of the session, named or not. */
  readStatement(text: string, values: readonly unknown[] = []): void {
    if (!SETS.test(text)) return;
    const setting = [text, ...values.filter((value) => typeof value === 'string'), ''].join('\0');
    if (!AFFECTS_PARSING.test(setting)) return;
    if (IS_LOCAL.test(text)) this.localSettings += setting;
    else this.forgetAll();
  }

  readTag(tag: string): void {
    if (/^(ALTER|DROP) /.test(tag)) {
      this.changedSchema = true;
      this.repeated.schemaChanged();
    } else if (/^(CREATE|DISCARD|DEALLOCATE)\b/.test(tag)) this.forgetAll();
  }

  /** `unbound` is the failed statement, if it had not got past its Bind. True if its name may be to blame. */
  readError(error: { code?: string }, unbound: string | undefined): boolean {
    const { trip } = this;
    // The server skips all that follows an error, so none of this is sure to have happened.
    this.unwanted.push(...trip.closed);
    for (const key of trip.made) this.forget(key);
    if (unbound === undefined || !trip.reused.includes(unbound)) return false;
    const { code = '' } = error;
    if (STALE.test(code)) markStale(error);
    else if (!BAD_VALUE.test(code)) return false;
    // Something that cannot be seen from here takes names away, and would do so again.
    if (code === '26000') this.keepsNames = false;
    this.repeated.wentStale(unbound);
    return true;
  }

  endTrip(inTransaction: boolean): void {
    const { trip } = this;
    trip.closed.length = trip.made.length = trip.reused.length = 0;
    if (inTransaction) return;
    this.localSettings = '';
    // Other connections see the change only from now on.
    if (this.changedSchema) this.repeated.schemaChanged();
    this.changedSchema = false;
  }

  private forget(key: string): void {
    const known = this.prepared.get(key);
    if (!known) return;
    this.prepared.delete(key);
    this.unwanted.push(known.name);
  }

  private forgetAll(): void {
    for (const key of this.prepared.keys()) this.forget(key);
  }
}
