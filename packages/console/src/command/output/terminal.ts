import { createInterface } from 'node:readline';
import { Refusal } from '../../errors.js';
import { passwordsIn, printable, withoutPasswords, withoutUrlPasswords } from './printable.js';

/** The parts of `process` that the command uses. */
export interface Host {
  readonly env: NodeJS.ProcessEnv;
  readonly stdin: NodeJS.ReadableStream & { isTTY?: boolean };
  readonly stdout: NodeJS.WritableStream;
  readonly stderr: NodeJS.WritableStream & { isTTY?: boolean };
  cwd(): string;
}

/** Milliseconds between two reports of progress: in place on a terminal, and as lines in a log. */
const PROGRESS_EVERY = { terminal: 100, log: 2000 };
const CLEAR_LINE = '\r\x1b[K';

/** All output passes here, and loses its passwords and control characters. Only results go to stdout. */
export class Terminal {
  private readonly passwords: readonly string[];
  private progressAt = -Infinity;
  private isMidLine = false;

  constructor(
    private readonly host: Host,
    argv: readonly string[],
  ) {
    const { DATABASE_URL, PGPASSWORD } = host.env;
    this.passwords = [...passwordsIn([...argv, DATABASE_URL]), ...(PGPASSWORD ? [PGPASSWORD] : [])];
  }

  print(text: string): void {
    this.write(this.host.stdout, text);
  }

  printError(text: string): void {
    this.write(this.host.stderr, withoutPasswords(text, this.passwords));
  }

  progress(text: string): void {
    const { stderr } = this.host;
    if (performance.now() - this.progressAt < PROGRESS_EVERY[stderr.isTTY ? 'terminal' : 'log']) return;
    this.progressAt = performance.now();
    if (!stderr.isTTY) return this.printError(text);
    stderr.write(CLEAR_LINE + printable(text));
    this.isMidLine = true;
  }

  /** Throws unless a person answers yes. */
  async confirm(question: string): Promise<void> {
    const { stdin, stderr } = this.host;
    if (!stdin.isTTY) throw new Refusal('FORBIDDEN', `${question} There is no terminal to ask on, so pass --yes.`);
    stderr.write(`${printable(question)} [y/N] `);
    const lines = createInterface({ input: stdin, terminal: false });
    const { value: answer = '' } = await lines[Symbol.asyncIterator]().next();
    lines.close();
    if (!/^y(es)?$/i.test(answer.trim())) throw new Refusal('FORBIDDEN', 'Nothing was changed.');
  }

  private write(stream: NodeJS.WritableStream, text: string): void {
    if (this.isMidLine) this.host.stderr.write(CLEAR_LINE);
    this.isMidLine = false;
    stream.write(`${withoutUrlPasswords(text).split('\n').map(printable).join('\n')}\n`);
  }
}
