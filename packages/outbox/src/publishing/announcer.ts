import { randomUUID } from 'node:crypto';
import { ignore } from '@oncommit/resilience/internal';
import type { Settings } from '../options.js';
import { Repeater, type TaskHost } from '../repeater.js';
import type { Connection, Store } from '../store/store.js';

/** The least time between two notifications. */
const MIN_INTERVAL = 20;
/** Well within the 8,000 bytes of a notification, at three bytes a character. */
const LONGEST_MESSAGE = 2000;

/** What the announcer uses of its outbox. */
export interface AnnouncerHost extends TaskHost {
  readonly settings: Pick<Settings, 'pollInterval'>;
  readonly store: Pick<Store, 'notifications'>;
  /** This instance's relay, while it runs one. */
  readonly relay:
    | {
        wake(listener: string): void;
        offer(listener: string): boolean;
        lookIn(delay: number): void;
        readonly side: { readonly connection: Connection | undefined };
      }
    | undefined;
}

/** What one instance tells the others. `look` asks them to read the listeners and due times again. */
type Message = [from: string, look: boolean, ...ready: string[]];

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
  private sentAt = -MIN_INTERVAL;
  private readonly sender: Repeater;

  constructor(private readonly host: AnnouncerHost) {
    this.channel = host.store.notifications?.channel;
    this.sender = new Repeater(host, 'notify other instances', () => this.send());
  }

  ready(listener: string): void {
    this.host.relay?.wake(listener);
    this.tellOthers(listener);
  }

  /** Like `ready`, for new deliveries. If this instance's relay claims them at once, no other needs to know. */
  published(listener: string): void {
    if (this.channel && this.host.relay?.offer(listener)) return;
    this.ready(listener);
  }

  tellOthers(listener: string): void {
    if (!this.channel) return;
    this.listeners.add(listener);
    this.sendSoon();
  }

  /** A delivery falls due after `delay`. The others' next poll finds it in time if that is long. */
  dueIn(delay: number): void {
    const { relay, settings } = this.host;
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
    if (look) this.host.relay?.lookIn(0);
    for (const listener of listeners) this.host.relay?.wake(listener);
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
    this.sender.runIn(this.sentAt + MIN_INTERVAL - performance.now());
  }

  private async send(): Promise<void> {
    const { notifications } = this.host.store;
    if (!notifications || (!this.look && this.listeners.size === 0)) return;
    const message = JSON.stringify([this.id, this.look, ...this.listeners] satisfies Message);
    this.listeners.clear();
    this.look = false;
    this.sentAt = performance.now();
    const text = message.length <= LONGEST_MESSAGE ? message : JSON.stringify([this.id, true] satisfies Message);
    const side = this.host.relay?.side.connection;
    try {
      await notifications.send(text, side);
    } catch (error) {
      // A relay that stops closes its connection, whatever is in flight on it.
      if (!side || side === this.host.relay?.side.connection) throw error;
      await notifications.send(text);
    }
  }
}

/** Anyone may notify the channel, so what cannot be read counts as a plain call to look. */
function parse(text: string): Message {
  try {
    const message: unknown = JSON.parse(text);
    if (Array.isArray(message)) return message as Message;
  } catch {
    // Falls through.
  }
  return ['', true];
}
