import { Stream } from 'node:stream';
import { HeldOutput, type RawResponse } from './held-output.js';
import { headOf, overrideOn, type Head, type HasHead } from './response-parts.js';

/** What is used of Fastify's reply. Express's response is Node's own. */
interface Reply extends HasHead {
  readonly raw: RawResponse;
  readonly sent: boolean;
  send(payload?: unknown): unknown;
  hijack(): unknown;
  then(sent: () => void, failed: (error: unknown) => void): void;
}

/** A response whose answer waits for a decision. */
export interface HeldResponse {
  /** Whether the route gave a whole answer, with a status of 400 or above. */
  readonly reportsFailure: boolean;
  /** Whether the route has done more than set a status and headers. */
  readonly hasBegun: boolean;
  /** From here on the route cannot be waiting for its answer to leave. */
  routeReturned(): void;
  /** Sends what was kept back. */
  release(): void | Promise<void>;
  /** Leaves the response as it was found. A stream that is under way is cut off, which the client sees as an error. */
  discard(): void;
}

/** False for the stand-in of a unit test. */
export function isResponse(value: unknown): value is RawResponse | Reply {
  return isRaw(value) || isRaw((value as Partial<Reply> | undefined)?.raw);
}

function isRaw(value: unknown): value is RawResponse {
  return value instanceof Stream && 'writeHead' in value;
}

export function holdResponse(response: RawResponse | Reply): HeldResponse {
  return isRaw(response) ? new HeldOutput(response) : new HeldReply(response);
}

/** Keeps back the call of `send`, so that Fastify's hooks run once, for the answer that the client gets. */
class HeldReply implements HeldResponse {
  private readonly before: Head;
  /** For a stream, and for a route that writes to `reply.raw`. */
  private readonly output: HeldOutput;
  private readonly restore: () => void;
  private answer: { head: Head; payload: unknown } | undefined;
  private hasStream = false;
  /** Resumes the route's `await reply`, which would otherwise wait for an answer that waits for the route. */
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly reply: Reply) {
    const { send, then } = reply;
    this.before = headOf(reply);
    this.output = new HeldOutput(reply.raw);
    const isSent = (): boolean => Reflect.get(Object.getPrototypeOf(reply), 'sent', reply);
    const isAnswered = (): boolean => this.answer !== undefined;
    this.restore = overrideOn(reply, {
      get sent() {
        return isAnswered() || isSent();
      },
      send: (payload?: unknown) => {
        if (this.answer) return reply;
        this.hasStream ||= isStream(payload);
        if (this.hasStream) return send.call(reply, payload);
        this.answer = { head: headOf(reply), payload };
        for (const resume of this.waiting) resume();
        return reply;
      },
      then: (sent: () => void, failed: (error: unknown) => void) => {
        if (this.answer) return sent();
        this.waiting.push(sent);
        then.call(reply, sent, failed);
      },
    });
  }

  get reportsFailure(): boolean {
    return this.answer ? this.answer.head.status >= 400 : this.output.reportsFailure;
  }

  get hasBegun(): boolean {
    return this.answer !== undefined || this.hasStream || this.output.hasBegun;
  }

  routeReturned(): void {
    this.output.routeReturned();
  }

  async release(): Promise<void> {
    const { reply, answer } = this;
    this.restore();
    this.output.release();
    if (!answer) return;
    answer.head.restore();
    reply.send(answer.payload);
    // Fastify sends again if the handler ends while an asynchronous hook still has the answer.
    await reply;
  }

  discard(): void {
    const { reply } = this;
    this.restore();
    // A stream that is still in one of Fastify's hooks cannot be taken back.
    const isInHook = this.hasStream && !this.output.hasBegun;
    this.output.discard();
    if (isInHook) reply.raw.destroy();
    // Fastify 4 would try to send the error behind what has left, and throw where no one catches it.
    if (isInHook || reply.raw.headersSent) return void reply.hijack();
    this.before.restore();
    // Fastify sends nothing for a hijacked reply, not even an error.
    if (reply.sent) reply.raw.writeHead(500).end();
  }
}

/** A Node stream, a web stream, or a `Response`. */
function isStream(payload: unknown): boolean {
  const { pipe, getReader } = (payload ?? {}) as Record<string, unknown>;
  return typeof pipe === 'function' || typeof getReader === 'function' || payload instanceof Response;
}
