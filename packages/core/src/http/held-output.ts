import type { ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { headOf, overrideOn, type Head } from './response-parts.js';

export type RawResponse = ServerResponse;

type Sender = 'writeHead' | 'flushHeaders' | 'write' | 'end';

/** A stream that has written more than this flows. It may be reading from the transaction, whose commit waits for it. */
const MAX_HELD_BYTES = 64 * 1024;
/** How long a route that has answered may go on before it is taken to be waiting for that answer to leave. */
const PATIENCE = 1000;

/**
 * Keeps back what a route writes to Node's response. A stream cannot wait for the commit, since the route or the commit
 * may be waiting for the stream. It flows, and only its end is kept back.
 */
export class HeldOutput {
  private state: 'holding' | 'streaming' | 'over' = 'holding';
  private readonly calls: (() => unknown)[] = [];
  private readonly before: Head;
  /** As it was at the first call, which is when Node would have fixed it. */
  private head: Head | undefined;
  private status = 0;
  private bytes = 0;
  private ended = false;
  private routeRuns = true;
  /** The route's own listeners have been told that the answer has left. */
  private seemsFinished = false;
  /** Node's own methods call each other, and those calls must go through. */
  private sending = false;
  private readonly sources: Readable[] = [];
  private readonly earlierListeners: Set<unknown>;
  private readonly restore: () => void;
  private nextTurn: NodeJS.Immediate | undefined;
  private patience: NodeJS.Timeout | undefined;

  constructor(private readonly response: RawResponse) {
    this.before = headOf(response);
    this.earlierListeners = new Set([...response.listeners('finish'), ...response.listeners('close')]);
    const actual = (name: string): boolean => Reflect.get(Object.getPrototypeOf(response), name, response);
    const isAnswering = (): boolean => !this.sending && this.head !== undefined;
    const hasEnded = (): boolean => !this.sending && this.ended;
    const hasFinished = (): boolean => !this.sending && this.seemsFinished;
    this.restore = overrideOn(response, {
      get headersSent() {
        return isAnswering() || actual('headersSent');
      },
      get writableEnded() {
        return hasEnded() || actual('writableEnded');
      },
      get writableFinished() {
        return hasFinished() || actual('writableFinished');
      },
      writeHead: this.intercept('writeHead'),
      flushHeaders: this.intercept('flushHeaders'),
      write: this.intercept('write'),
      end: this.intercept('end'),
    });
    response.on('pipe', this.notePipe);
  }

  get reportsFailure(): boolean {
    return this.ended && this.status >= 400;
  }

  get hasBegun(): boolean {
    return this.head !== undefined || this.sources.length > 0;
  }

  routeReturned(): void {
    this.routeRuns = false;
  }

  release(): void {
    this.stop();
    this.sendHeld();
  }

  discard(): void {
    const { response } = this;
    this.stop();
    if (response.headersSent) return void (response.writableEnded || response.destroy());
    for (const source of this.sources) {
      source.unpipe?.(response);
      response.once('close', () => source.destroy?.());
    }
    this.before.restore();
  }

  private readonly notePipe = (source: Readable): void => void this.sources.push(source);

  private intercept(name: Sender): ((...args: unknown[]) => unknown) | undefined {
    const { response } = this;
    const original = response[name] as ((...args: unknown[]) => unknown) | undefined;
    if (!original) return undefined;
    return (...args) => {
      if (this.sending || this.state === 'over') return original.apply(response, args);
      if (this.state === 'streaming' && name !== 'end') return this.send(() => original.apply(response, args));
      if (!this.ended) this.hold(name, args, () => original.apply(response, args));
      return name === 'write' ? true : response;
    };
  }

  private hold(name: Sender, args: unknown[], call: () => unknown): void {
    if (!this.head) {
      this.head = headOf(this.response);
      this.status = name === 'writeHead' ? Number(args[0]) : this.head.status;
    }
    // The route may wait for its callback, and then fill the same buffer again.
    if (typeof args.at(-1) === 'function') {
      process.nextTick(args.pop() as () => void);
      if (ArrayBuffer.isView(args[0])) args[0] = Buffer.from(args[0] as Uint8Array);
    }
    this.calls.push(call);
    this.ended = name === 'end';
    if (name === 'write') this.bytes += (args[0] as { length?: number } | undefined)?.length ?? 0;
    if (this.state === 'holding' && this.bytes > MAX_HELD_BYTES) this.flow();
    else if (name !== 'writeHead') this.nextTurn ??= setImmediate(() => this.unblockRoute());
  }

  /** By now a route that only had to return has done so. One that still runs is streaming, or has more work. */
  private unblockRoute(): void {
    this.nextTurn = undefined;
    if (!this.routeRuns) return;
    if (!this.ended) this.flow();
    else if (this.sources.length > 0) this.tellRouteListeners();
    else this.patience = setTimeout(() => this.routeRuns && this.tellRouteListeners(), PATIENCE);
  }

  /** A route that waits for 'finish' would wait for ever, holding its locks. Only its own listeners are told. */
  private tellRouteListeners(): void {
    const { response } = this;
    this.seemsFinished = true;
    for (const event of ['finish', 'close']) {
      for (const listener of response.listeners(event) as (() => void)[]) {
        if (this.earlierListeners.has(listener)) continue;
        response.off(event, listener);
        listener.call(response);
      }
    }
  }

  private flow(): void {
    this.state = 'streaming';
    this.sendHeld();
  }

  private sendHeld(): void {
    this.send(() => {
      if (!this.response.headersSent) this.head?.restore();
      for (const call of this.calls.splice(0)) call();
    });
  }

  private send(call: () => unknown): unknown {
    this.sending = true;
    try {
      return call();
    } finally {
      this.sending = false;
    }
  }

  private stop(): void {
    if (this.state === 'over') return;
    this.state = 'over';
    clearImmediate(this.nextTurn);
    clearTimeout(this.patience);
    this.response.off('pipe', this.notePipe);
    this.restore();
  }
}
