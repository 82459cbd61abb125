import { randomUUID } from 'node:crypto';
import { ignore } from '@oncommit/resilience/internal';
import { hashOf, sql } from '@oncommit/sql/internal/schema';
import type { Engine } from '../engine/engine.js';
import { Repeater } from '../repeater.js';

/** The least time between two notifications. */
const GAP = 20;
/** Well within the 8,000 bytes of a notification, at three bytes a character. */
const LONGEST_NEWS = 2000;

/** What one instance tells the others. `look` asks them to read the listeners and due times again. */
type News = [from: string, look: boolean, ...ready: string[]];

/**
 * Tells relays that there is work: this instance's directly, and on PostgreSQL the others' by NOTIFY. That is sent
 * after the commit, since inside it NOTIFY makes all commits queue up. Polling makes up for one that is lost.
 */
export class Announcer {
  /** Undefined where the database has no notifications. */
  readonly channel: string | undefined;
  private readonly id = randomUUID();
  private readonly listeners = new Set<string>();
  private look = false;
  private sentAt = -GAP;
  private readonly sender: Repeater;

  constructor(private readonly engine: Engine) {
    const db = engine.sql;
    this.channel = db?.dialect === 'postgres' ? `oncommit_${hashOf(db.ddl.table(''))}` : undefined;
    this.sender = new Repeater(engine, 'notify other instances', () => this.send());
  }

  ready(listener: string): void {
    this.engine.relay?.wake(listener);
    if (!this.channel) return;
    this.listeners.add(listener);
    this.sendSoon();
  }

  /** A delivery falls due after `delay`. The others' next poll finds it in time if that is long. */
  dueIn(delay: number): void {
    const { relay, settings } = this.engine;
    relay?.lookIn(delay);
    if (!this.channel || delay > 2 * settings.pollInterval) return;
    this.look = true;
    this.sendSoon();
  }

  /** The listeners, or whether they are paused, have changed. */
  changed(): void {
    this.dueIn(0);
  }

  hear(text: string): void {
    const [from, look, ...listeners] = parse(text);
    if (from === this.id) return;
    if (look) this.engine.relay?.lookIn(0);
    for (const listener of listeners) this.engine.relay?.wake(listener);
  }

  /** Sends what is waiting, and nothing after that. */
  async stop(): Promise<void> {
    await this.sender.stop();
    await this.send().catch(ignore);
  }

  start(): void {
    this.sender.resume();
  }

  private sendSoon(): void {
    this.sender.runIn(this.sentAt + GAP - performance.now());
  }

  private async send(): Promise<void> {
    const { channel, engine } = this;
    if (!channel || (!this.look && this.listeners.size === 0)) return;
    const news = JSON.stringify([this.id, this.look, ...this.listeners] satisfies News);
    this.listeners.clear();
    this.look = false;
    this.sentAt = performance.now();
    const text = news.length <= LONGEST_NEWS ? news : JSON.stringify([this.id, true] satisfies News);
    await engine.sql?.query(sql`SELECT 1 FROM pg_notify(${channel}, ${text})`, engine.relay?.side.connection);
  }
}

/** Anyone may notify the channel, so what cannot be read counts as a plain call to look. */
function parse(text: string): News {
  try {
    const news: unknown = JSON.parse(text);
    if (Array.isArray(news)) return news as News;
  } catch {
    // Falls through.
  }
  return ['', true];
}
