import type { SideConnection } from '@oncommit/core';
import { ignore } from '@oncommit/resilience/internal';
import type { Engine } from '../engine/engine.js';
import { Repeater } from '../repeater.js';
import { Turns } from './turns.js';

/** The relay's one connection outside the pool, for its lease and for notifications. It comes back after a loss. */
export class SideLine {
  private current: SideConnection | undefined;
  private readonly opener: Repeater;
  private closed = false;

  constructor(private readonly engine: Engine) {
    const rhythm = { afterFailure: Math.min(engine.settings.pollInterval, 1000) };
    this.opener = new Repeater(engine, 'open its connection outside the pool', () => this.connect(), rhythm);
  }

  /** Undefined while it is down, and while the adapter has one connection for everything. */
  get connection(): SideConnection | undefined {
    return this.engine.database.adapter.sharedConnection ? undefined : this.current;
  }

  /** Without the connection the relay still works, so a failure is only logged. */
  open(): Promise<void> {
    return this.connect().catch(() => this.opener.runIn(0));
  }

  /** Replaces a connection that has failed or gone quiet. */
  drop(connection: SideConnection): void {
    if (this.current !== connection) return;
    this.current = undefined;
    connection.close().catch(ignore);
    this.opener.runIn(100);
  }

  async close(): Promise<void> {
    const connection = this.current;
    this.closed = true;
    this.current = undefined;
    await Promise.all([this.opener.stop(), connection?.close().catch(ignore)]);
  }

  private async connect(): Promise<void> {
    const { database, announcer, sql } = this.engine;
    const opened = sql && (await database.adapter.openSideConnection?.());
    if (!opened) return;
    if (this.closed) return opened.close();
    // A driver's connection takes one statement at a time.
    const turns = new Turns();
    const connection: SideConnection = {
      query: (text, parameters) => turns.take(() => opened.query(text, parameters)),
      onLost: (lost) => opened.onLost(lost),
      close: () => opened.close(),
    };
    this.current = connection;
    connection.onLost(() => this.drop(connection));
    const { channel } = announcer;
    if (!channel) return;
    // A pooler may refuse LISTEN. Polling then finds the work.
    await turns.take(async () => opened.listen?.(channel, (news) => announcer.hear(news))).catch(ignore);
    this.engine.relay?.lookIn(0);
  }
}
