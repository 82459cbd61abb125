import { BEGIN, encoded, type AheadStatement, type Command } from './commands.js';
import { isServersOwn } from './dialect.js';
import type { PgClient } from './pg-client.js';
import type { RepeatedStatements } from './repeated-statements.js';
import { StatementNames } from './statement-names.js';

interface Message {
  /** A command's tag. */
  readonly text?: string;
  /** `I` outside a transaction, `T` in one, and `E` in one that has failed. */
  readonly status?: string;
  /** A row's values. */
  readonly fields?: readonly unknown[];
  /** An error's SQLSTATE. */
  readonly code?: string;
}

interface Statement {
  readonly text: string;
  readonly name?: string | undefined;
  readonly types?: unknown;
}

interface Portal {
  readonly portal?: string;
  readonly statement?: string | undefined;
  readonly values?: readonly unknown[];
}

/** pg's protocol connection, as pg-cursor uses it too. */
interface Wire {
  readonly stream: { readonly writable: boolean; write(bytes: Buffer): unknown; cork?(): void; uncork?(): void };
  query(text: string): void;
  parse(statement: Statement): void;
  bind(portal: Portal): void;
  describe(portal: object): void;
  execute(portal: Portal): void;
  close(statement: object): void;
  sync(): void;
  emit(event: string, message?: Message): boolean;
  [TAP]?: WireTap;
}

/** A round trip that began outside a transaction. If it fails it leaves nothing behind, and can be made again. */
interface Repeatable {
  readonly commands: readonly Command[];
  readonly statement: Statement;
  portal?: Portal;
  /** It has been written to its end. */
  whole?: boolean;
  /** It has failed for a stale name, and the client has not been told. */
  due?: boolean;
}

const METHODS = ['query', 'parse', 'bind', 'describe', 'execute', 'close', 'sync', 'emit'] as const;
const TAP = Symbol.for('oncommit.wire-tap');
const TO_SAVEPOINT = /\bROLLBACK(\s+(WORK|TRANSACTION))?\s+TO\b/gi;
/** Scripts and COPY need the simple protocol. */
const SIMPLE_ONLY = /;\s*\S|^\s*COPY\b/i;

/**
 * Sits between a pg client and its socket. It writes commands of our own in front of the next statement, gives names to
 * repeated statements, and reads from the server's answers what became of the transaction.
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
  /** Whether the COMMIT that `expectCommit` announced has gone to the socket, and may have been run. */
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

  private names: StatementNames | undefined;
  private namesAllowed = false;
  /** What the client's next Bind must name, in place of the unnamed statement. */
  private name: string | undefined;
  /** Whether the statement that the server is answering has got past its Bind. */
  private bound = false;
  private idle = false;
  private repeatable: Repeatable | undefined;

  /** Undefined for a client whose protocol connection is not the one we know, such as pg-native's or PGlite's. */
  static of(client: PgClient): WireTap | undefined {
    const wire = client.connection as unknown as Wire | undefined;
    if (wire?.[TAP]) return wire[TAP];
    const known = wire?.stream && METHODS.every((name) => typeof wire[name] === 'function');
    return known ? (wire[TAP] = new WireTap(wire, client.processID)) : undefined;
  }

  private constructor(
    private readonly wire: Wire,
    private readonly sessionId: number | undefined,
  ) {
    const own = Object.fromEntries(METHODS.map((name) => [name, wire[name].bind(wire)]));
    this.own = own as unknown as Wire;
    wire.query = (text) => this.query(text);
    wire.parse = (statement) => this.parse(statement);
    wire.bind = (portal) => this.bind(portal);
    wire.execute = (portal) => this.execute(portal);
    wire.sync = () => this.sync();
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
    this.commitExpected = this.namesAllowed = false;
  }

  /**
   * The commands share the next statement's round trip and its Sync. So if one fails the server skips the statement,
   * and cannot autocommit it.
   */
  sendAhead(commands: readonly Command[]): void {
    this.ahead = this.ahead.concat(commands);
  }

  /** The client's next statement is COMMIT. */
  expectCommit(): void {
    this.commitExpected = true;
  }

  /** The next statement, and those in front of it, may go by a name. */
  allowNames(repeated: RepeatedStatements): void {
    this.names ??= new StatementNames(repeated, this.sessionId, this.own);
    this.namesAllowed = true;
  }

  // ---- Writing

  private query(text: string): void {
    const names = this.takeNames();
    if (this.ahead.length === 0 && !names?.wants(text)) this.writeSimple(text);
    else if (SIMPLE_ONLY.test(text)) this.writeScript(text);
    else this.writeTrip({ text }, {}, names);
  }

  private parse(statement: Statement, names = this.takeNames()): void {
    this.repeatable = names && this.idle ? { commands: this.ahead, statement } : undefined;
    this.writeAhead(names);
    this.note(statement.text);
    this.name = this.writeParse(statement, names);
  }

  /** A statement that the client has named itself, and that the server knows already, starts here. */
  private bind(portal: Portal): void {
    const { name, repeatable } = this;
    this.name = undefined;
    this.namesAllowed = false;
    this.writeAhead();
    this.own.bind(name === undefined ? portal : { ...portal, statement: name });
    if (repeatable) repeatable.portal = portal;
    this.names?.readStatement(this.text, portal.values);
  }

  private execute(portal: Portal): void {
    this.own.execute(portal);
    this.noteCommit();
  }

  private sync(): void {
    if (this.repeatable?.portal) this.repeatable.whole = true;
    this.own.sync();
  }

  /** Writes what pg does for a statement with values. */
  private writeTrip(statement: Statement, portal: Portal, names: StatementNames | undefined): void {
    const { stream } = this.wire;
    stream.cork?.();
    this.parse(statement, names);
    this.bind(portal);
    this.own.describe({ type: 'P', name: portal.portal ?? '' });
    this.execute(portal);
    this.sync();
    stream.uncork?.();
  }

  private writeSimple(text: string): void {
    this.note(text);
    this.noteCommit();
    this.own.query(text);
    this.names?.readStatement(text);
  }

  private writeScript(text: string): void {
    if (this.ahead.length === 0) return this.writeSimple(text);
    const { stream } = this.wire;
    this.script = text;
    stream.cork?.();
    this.writeAhead();
    this.own.sync();
    stream.uncork?.();
  }

  private writeAhead(names?: StatementNames): void {
    const { ahead } = this;
    if (ahead.length === 0) return;
    this.ahead = [];
    if (!this.wire.stream.writable) return;
    for (const command of ahead) {
      if (typeof command === 'object') this.writeOwn(command, names);
      else {
        this.unanswered.push(command);
        this.wire.stream.write(encoded(command));
      }
    }
  }

  /** It is not described, so the server sends only its rows, which `passesOn` keeps from the client. */
  private writeOwn(command: AheadStatement, names?: StatementNames): void {
    const { text, values } = command;
    const statement = this.writeParse({ text }, names);
    this.unanswered.push(command);
    this.own.bind({ statement, values });
    this.own.execute({});
    this.names?.readStatement(text, values);
  }

  /** Returns the name that it was given, if any. */
  private writeParse(statement: Statement, names: StatementNames | undefined): string | undefined {
    if (names && !statement.name && !Array.isArray(statement.types) && names.wants(statement.text)) {
      const { probe } = names;
      if (!probe) return names.nameFor(statement.text);
      this.writeOwn(probe);
    }
    this.own.parse(statement);
    return undefined;
  }

  private takeNames(): StatementNames | undefined {
    const allowed = this.namesAllowed;
    this.namesAllowed = false;
    return allowed ? this.names : undefined;
  }

  private noteCommit(): void {
    if (this.commitExpected && this.wire.stream.writable) this.commitWritten = true;
  }

  private note(text: string): void {
    this.text = text;
    this.rollbacks = 0;
  }

  // ---- Reading

  /** Reads one message from the server. False if it is not for the client. */
  private passesOn(event: string, message: Message): boolean {
    const command = this.unanswered[0];
    switch (event) {
      case 'parseComplete':
        return command === undefined;
      case 'bindComplete':
        this.bound = true;
        return command === undefined;
      case 'dataRow':
        if (typeof command === 'object') command.read?.(message.fields ?? []);
        return command === undefined;
      case 'commandComplete':
        this.bound = false;
        this.readTag(message.text ?? '');
        return this.unanswered.shift() === undefined;
      case 'errorMessage':
        return this.readError(message, command);
      case 'readyForQuery':
        return this.readStatus(message.status);
      default:
        return true;
    }
  }

  private readError(error: Message, command: Command | undefined): boolean {
    const { unanswered, repeatable } = this;
    this.unanswered = [];
    const text = typeof command === 'object' ? command.text : (command ?? this.text);
    const stale = this.names?.readError(error, this.bound ? undefined : text);
    if (stale && repeatable?.whole) {
      repeatable.due = true;
      return false;
    }
    if (typeof command === 'object') command.failed?.(error);
    // What the client has queued must not run without BEGIN either.
    else if (command !== undefined && BEGIN.test(command)) this.ahead = unanswered.concat(this.ahead);
    // The server skips all that follows. A proxy's error proves nothing, since it may have lost the server's answers.
    if (command !== undefined && isServersOwn(error)) this.commitWritten = false;
    this.script = undefined;
    this.aborted = true;
    return true;
  }

  /** The status alone would miss a script that ends the transaction and then starts another. */
  private readTag(tag: string): void {
    this.names?.readTag(tag);
    if (!this.begun) this.begun = BEGIN.test(tag);
    else if (tag === 'COMMIT') this.ended ??= 'committed';
    else if (tag === 'PREPARE TRANSACTION') this.ended ??= 'otherwise';
    // A rollback to a savepoint has the same tag as one of the transaction.
    else if (tag === 'ROLLBACK' && ++this.rollbacks > (this.text.match(TO_SAVEPOINT)?.length ?? 0)) {
      this.ended ??= 'otherwise';
    }
  }

  /** False if the client's statement has yet to be run, so that it must go on waiting. */
  private readStatus(status: string | undefined): boolean {
    const { script, repeatable } = this;
    this.script = this.repeatable = undefined;
    this.bound = false;
    this.idle = status === 'I';
    this.names?.endTrip(!this.idle && !repeatable?.due);
    if (repeatable?.due) {
      this.repeat(repeatable);
      return false;
    }
    this.aborted = status === 'E';
    if (this.begun && this.idle) this.ended ??= 'otherwise';
    if (script !== undefined) this.writeSimple(script);
    return script === undefined;
  }

  /** This time nothing goes by a name. */
  private repeat({ commands, statement, portal = {} }: Repeatable): void {
    const later = this.ahead;
    this.ahead = this.idle ? [...commands] : ['ROLLBACK', ...commands];
    this.begun = this.namesAllowed = false;
    this.writeTrip(statement, portal, undefined);
    this.ahead = later;
  }
}
