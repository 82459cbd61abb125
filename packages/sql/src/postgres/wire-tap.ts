import { isServersOwn } from './dialect.js';
import type { PgClient } from './pg-client.js';

/** A statement of our own, whose rows no one reads. */
export interface AheadStatement {
  readonly text: string;
  readonly values: readonly (string | null)[];
  readonly failed?: (error: unknown) => void;
}

export type Command = string | AheadStatement;

interface Message {
  /** A command's tag. */
  readonly text?: string;
  /** `I` outside a transaction, `T` in one, and `E` in one that has failed. */
  readonly status?: string;
}

/** pg's protocol connection, as pg-cursor uses it too. */
interface Wire {
  readonly stream: { readonly writable: boolean; write(bytes: Buffer): unknown; cork?(): void; uncork?(): void };
  query(text: string): void;
  parse(statement: { text: string }): void;
  bind(portal: object): void;
  describe(portal: object): void;
  execute(portal: object): void;
  sync(): void;
  emit(event: string, message?: Message): boolean;
  [TAP]?: WireTap;
}

const METHODS = ['query', 'parse', 'bind', 'describe', 'execute', 'sync', 'emit'] as const;
const TAP = Symbol.for('oncommit.wire-tap');
const BEGIN = /^(START TRANSACTION|BEGIN)\b/;
const TO_SAVEPOINT = /\bROLLBACK(\s+(WORK|TRANSACTION))?\s+TO\b/gi;
/** Scripts and COPY need the simple protocol. */
const SIMPLE_ONLY = /;\s*\S|^\s*COPY\b/i;

/**
 * Sits between a pg client and its socket. It writes transaction commands in front of the next statement, and reads
 * from the server's answers what became of the transaction.
 *
 * Tracers and other wrappers of `client.query` may copy or rewrite a query, delay it, or send one of their own first.
 * They all work above this point, so none of them can part a statement from its BEGIN.
 */
export class WireTap {
  /** The server has confirmed BEGIN. */
  begun = false;
  /** How the transaction ended, by the server's word. */
  ended: 'committed' | 'otherwise' | undefined;
  /** A statement has failed, and the server refuses all others until a rollback. */
  aborted = false;
  /** Whether the COMMIT that `expectCommit` announced has gone to the socket. */
  commitWritten = false;

  /** To be written in front of the next statement. */
  private ahead: Command[] = [];
  /** Written, and not yet confirmed. The client knows nothing of them, so it must not see their answers. */
  private unanswered: Command[] = [];
  /** A script that waits for the commands in front of it to succeed. */
  private script: string | undefined;
  private commitExpected = false;
  /** The latest statement, and how many ROLLBACK tags it has produced. */
  private text = '';
  private rollbacks = 0;
  private readonly own: Pick<Wire, (typeof METHODS)[number]>;

  /** Undefined for a client whose protocol connection is not the one we know, such as pg-native's or PGlite's. */
  static of(client: PgClient): WireTap | undefined {
    const wire = client.connection as unknown as Wire | undefined;
    if (wire?.[TAP]) return wire[TAP];
    const known = wire?.stream && METHODS.every((name) => typeof wire[name] === 'function');
    return known ? (wire[TAP] = new WireTap(wire)) : undefined;
  }

  private constructor(private readonly wire: Wire) {
    const own = Object.fromEntries(METHODS.map((name) => [name, wire[name].bind(wire)]));
    this.own = own as unknown as Wire;
    wire.query = (text) => this.query(text);
    wire.parse = (statement) => this.parse(statement);
    wire.bind = (portal) => this.bind(portal);
    wire.execute = (portal) => this.execute(portal);
    wire.emit = (...args) => !this.passesOn(args[0], args[1] as Message) || this.own.emit(...args);
  }

  /** Starts to follow a new transaction. */
  reset(): void {
    this.begun = this.commitWritten = false;
    this.ended = undefined;
    this.cancel();
  }

  /** Forgets the commands that have not been written. */
  cancel(): void {
    this.ahead = [];
    this.commitExpected = false;
  }

  /**
   * The commands share the next statement's round trip and its Sync. So if one fails the server skips the statement,
   * and cannot autocommit it.
   */
  sendAhead(commands: readonly Command[]): void {
    this.ahead.push(...commands);
  }

  /** The client's next statement is COMMIT. */
  expectCommit(): void {
    this.commitExpected = true;
  }

  private query(text: string): void {
    if (this.ahead.length === 0) return this.writeSimple(text);
    const { stream } = this.wire;
    stream.cork?.();
    if (SIMPLE_ONLY.test(text)) {
      this.script = text;
      this.writeAhead();
    } else {
      this.parse({ text });
      this.own.bind({});
      this.own.describe({ type: 'P', name: '' });
      this.execute({});
    }
    this.own.sync();
    stream.uncork?.();
  }

  private parse(statement: { text: string }): void {
    this.writeAhead();
    this.note(statement.text);
    this.own.parse(statement);
  }

  /** A named statement that the server knows already starts here. */
  private bind(portal: object): void {
    this.writeAhead();
    this.own.bind(portal);
  }

  private execute(portal: object): void {
    this.own.execute(portal);
    this.noteCommit();
  }

  private writeSimple(text: string): void {
    this.note(text);
    this.noteCommit();
    this.own.query(text);
  }

  private noteCommit(): void {
    if (this.commitExpected && this.wire.stream.writable) this.commitWritten = true;
  }

  private note(text: string): void {
    this.text = text;
    this.rollbacks = 0;
  }

  private writeAhead(): void {
    if (this.ahead.length === 0) return;
    this.unanswered = this.ahead;
    this.ahead = [];
    if (!this.wire.stream.writable) return;
    for (const command of this.unanswered) {
      if (typeof command === 'string') this.wire.stream.write(encoded(command));
      else this.writeBound(command);
    }
  }

  /** It is not described, so the server sends only its rows, which `passesOn` drops. */
  private writeBound({ text, values }: AheadStatement): void {
    this.own.parse({ text });
    this.own.bind({ values });
    this.own.execute({});
  }

  /** Reads one message from the server. False if it is not for the client. */
  private passesOn(event: string, message: Message): boolean {
    switch (event) {
      case 'parseComplete':
      case 'bindComplete':
      case 'dataRow':
        return this.unanswered.length === 0;
      case 'commandComplete':
        this.readTag(message.text ?? '');
        return this.unanswered.shift() === undefined;
      case 'errorMessage':
        this.readError(message);
        return true;
      case 'readyForQuery':
        this.aborted = message.status === 'E';
        if (this.begun && message.status === 'I') this.ended ??= 'otherwise';
        return !this.sendScript();
      default:
        return true;
    }
  }

  private readError(error: Message): void {
    const [command] = this.unanswered;
    if (typeof command === 'object') command.failed?.(error);
    // What the client has queued must not run without BEGIN either.
    else if (command !== undefined && BEGIN.test(command)) this.ahead.unshift(...this.unanswered);
    // The server skips all that follows. A proxy's error proves nothing, since it may have lost the server's answers.
    if (command !== undefined && isServersOwn(error)) this.commitWritten = false;
    this.unanswered = [];
    this.script = undefined;
    this.aborted = true;
  }

  /** The status alone would miss a script that ends the transaction and then starts another. */
  private readTag(tag: string): void {
    if (!this.begun) this.begun = BEGIN.test(tag);
    else if (tag === 'COMMIT') this.ended ??= 'committed';
    else if (tag === 'PREPARE TRANSACTION') this.ended ??= 'otherwise';
    // A rollback to a savepoint has the same tag as one of the transaction.
    else if (tag === 'ROLLBACK' && ++this.rollbacks > (this.text.match(TO_SAVEPOINT)?.length ?? 0)) {
      this.ended ??= 'otherwise';
    }
  }

  private sendScript(): boolean {
    const { script } = this;
    if (script === undefined) return false;
    this.script = undefined;
    this.writeSimple(script);
    return true;
  }
}

/** Bind and Execute for the unnamed statement and portal, with no parameters and no row limit. */
const BIND_AND_EXECUTE = Buffer.from('B\0\0\0\x0c\0\0\0\0\0\0\0\0E\0\0\0\x09\0\0\0\0\0', 'latin1');

/** The ways to begin are few. Savepoints' names are not, so those commands are encoded each time. */
const begins = new Map<string, Buffer>();

function encoded(sql: string): Buffer {
  let bytes = begins.get(sql);
  if (bytes) return bytes;
  bytes = encodeCommand(sql);
  if (BEGIN.test(sql)) begins.set(sql, bytes);
  return bytes;
}

/** Parse, Bind and Execute for an ASCII command. */
function encodeCommand(sql: string): Buffer {
  const parseLength = sql.length + 8;
  const bytes = Buffer.allocUnsafe(1 + parseLength + BIND_AND_EXECUTE.length).fill(0);
  bytes.write('P', 'latin1');
  bytes.writeInt32BE(parseLength, 1);
  bytes.write(sql, 6, 'latin1');
  BIND_AND_EXECUTE.copy(bytes, 1 + parseLength);
  return bytes;
}
