import type { SideConnection, TransactionAdapter } from '@oncommit/core';
import { ignore, within } from '@oncommit/resilience/internal';
import { SilentConnectionError } from '../../errors.js';
import { Repeater, type TaskHost } from '../../repeater.js';
import { SerialQueue } from '../../serial-queue.js';

export interface SideChannelParts {
  readonly host: TaskHost;
  /** Undefined on the memory store. */
  readonly adapter: Pick<TransactionAdapter, 'openSideConnection' | 'sharedConnection'> | undefined;
  readonly announcer: { readonly channel: string | undefined; hear(text: string): void };
  /** How long connecting, and each statement, may take. */
  readonly deadline: number;
  readonly retryAfter: number;
  /** Notifications may have been missed until now. */
  onListening(): void;
}

/** The relay's one connection outside the pool, for its lease and for notifications. It comes back after a loss. */
export class SideChannel {
  private current: SideConnection | undefined;
  private readonly opener: Repeater;
  private closed = false;

  constructor(private readonly parts: SideChannelParts) {
    const rhythm = { afterFailure: parts.retryAfter };
    this.opener = new Repeater(parts.host, 'open its connection outside the pool', () => this.connect(), rhythm);
  }

  /** Whether the adapter can open such a connection. */
  get expected(): boolean {
    const { adapter } = this.parts;
    return adapter?.openSideConnection !== undefined && !adapter.sharedConnection;
  }

  /** Undefined while it is down, and while the adapter has one connection for everything. */
  get connection(): SideConnection | undefined {
    return this.parts.adapter?.sharedConnection ? undefined : this.current;
  }

  /** Without the connection the relay still works, so a failure is only logged. */
  open(): Promise<void> {
    return this.connect().catch(() => this.opener.runIn(0));
  }

  /** Resolves to nothing if the connection is down. So it does, and replaces it, if `work` fails or takes too long. */
  async use<T>(limit: number, work: (connection: SideConnection) => Promise<T>): Promise<T | undefined> {
    const { connection } = this;
    if (!connection) return undefined;
    try {
      return await this.answered(connection, limit, work(connection));
    } catch {
      this.drop(connection);
      return undefined;
    }
  }

  async close(): Promise<void> {
    const connection = this.current;
    this.closed = true;
    this.current = undefined;
    await Promise.all([this.opener.stop(), connection?.close().catch(ignore)]);
  }

  private async connect(): Promise<void> {
    const { announcer, deadline } = this.parts;
    const opened = await this.openInTime();
    if (!opened) return;
    if (this.closed) return opened.close();
    // A driver's connection takes one statement at a time.
    const queue = new SerialQueue();
    const send = <T>(statement: () => Promise<T>): Promise<T> =>
      this.answered(connection, deadline, queue.run(statement));
    const connection: SideConnection = {
      sessionId: opened.sessionId,
      query: (text, parameters) => send(() => opened.query(text, parameters)),
      onLost: (lost) => opened.onLost(lost),
      close: () => opened.close(),
    };
    this.current = connection;
    connection.onLost(() => this.drop(connection));
    const { channel } = announcer;
    if (!channel) return;
    // A pooler may refuse LISTEN. Polling then finds the work.
    await send(async () => opened.listen?.(channel, (text) => announcer.hear(text))).catch(ignore);
    this.parts.onListening();
  }

  private async openInTime(): Promise<SideConnection | undefined> {
    const { adapter, deadline } = this.parts;
    const opening = adapter?.openSideConnection?.();
    if (!opening) return undefined;
    return within(deadline, opening, () => {
      opening.then((late) => late.close()).catch(ignore);
      throw new SilentConnectionError(`The database did not accept a connection within ${deadline} ms.`);
    });
  }

  private answered<T>(connection: SideConnection, limit: number, statement: Promise<T>): Promise<T> {
    return within(limit, statement, () => {
      const error = new SilentConnectionError(
        `The relay's connection outside the pool gave no answer for ${Math.round(limit)} ms, and was dropped. ` +
          'Look for a fail-over, or a firewall that forgets connections.',
      );
      if (this.current === connection) this.parts.host.logger.warn(error.message);
      this.drop(connection);
      throw error;
    });
  }

  private drop(connection: SideConnection): void {
    if (this.current !== connection) return;
    this.current = undefined;
    connection.close().catch(ignore);
    this.opener.runIn(100);
  }
}
