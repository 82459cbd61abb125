import { randomUUID } from 'node:crypto';
import type { Database, Publication, Scope } from '@oncommit/core/internal';
import { decodePayload, headersOf, SCHEDULE_HEADER, SCHEDULED_AT_HEADER, versionOf } from '../codec/stored-event.js';
import { qualify, unqualify } from '../codec/tenant-text.js';
import type { Directory } from '../listeners/directory.js';
import { keyAt } from '../listeners/key-path.js';
import { STATES } from '../operations/criteria.js';
import type { Recorder } from '../publishing/recorder.js';
import type { Store } from '../store/store.js';
import { MOST_TICKS } from './due-ticks.js';
import { TICK } from './names.js';
import type { Tick } from './schedule.js';
import type { ScheduleRow } from './store/store.js';
import { labelOf } from './cron/timing.js';

export const UNFINISHED = [...STATES.pending, ...STATES.running];

export interface TickParts {
  readonly database: Pick<Database, 'runtime'>;
  readonly store: Pick<Store, 'records' | 'registry'>;
  readonly directory: Pick<Directory, 'local' | 'routesOf'>;
  readonly recorder: Pick<Recorder, 'record' | 'enqueue'>;
}

/** One listener of a schedule's event. */
interface Recipient {
  readonly listener: string;
  /** The key of its ticks, unless it has a path of its own. */
  readonly key: string | undefined;
  /** How many more ticks it takes. */
  readonly room: number;
}

/** Stores ticks as deliveries. The schedule's id is their key, which is what makes them queue. */
export class Ticks {
  constructor(private readonly parts: TickParts) {}

  /** Answers the time of the last tick that any listener got. */
  store(stored: ScheduleRow, due: readonly number[], scope: Scope): Promise<number | undefined> {
    const row = { ...stored, id: unqualify(stored.id) };
    // Ticks that are stored together overlap each other.
    const times = row.overlap === 'skip' && row.missed !== 'all' ? due.slice(-1) : due;
    return row.event === null ? this.storeForMethod(row, times) : this.storeEvents(row, row.event, times, scope);
  }

  private async storeForMethod({ id, overlap }: ScheduleRow, times: readonly number[]): Promise<number | undefined> {
    if (overlap === 'skip' && (await this.countUnfinished(id, { listener: id, name: TICK, key: id })) > 0)
      return undefined;
    const key = overlap === 'allow' ? undefined : id;
    for (const time of times) {
      const payload: Tick = { id, scheduledAt: new Date(time) };
      await this.parts.recorder.enqueue(id, { name: TICK, payload, key, headers: headersFor(id, time) });
    }
    return times.at(-1);
  }

  /** The payload has passed its schema already, so this goes to the recorder and not through `publish`. */
  private async storeEvents(
    row: ScheduleRow,
    name: string,
    times: readonly number[],
    scope: Scope,
  ): Promise<number | undefined> {
    const { database, recorder } = this.parts;
    const stored = { payload: row.payload as string };
    const content = { payload: decodePayload(stored.payload), version: versionOf(stored), unchanged: row.unchanged };
    const recipients = await this.recipientsOf(row, name, content.payload);
    let last: number | undefined;
    for (const [index, time] of times.entries()) {
      const takers = recipients.filter(({ room }) => times.length - index <= room);
      if (takers.length === 0) continue;
      const event = { id: randomUUID(), name, headers: headersFor(row.id, time) };
      const publication: Publication = { ...content, event, options: {}, scope };
      for (const { listener, key } of takers)
        await recorder.record({ ...publication, event: { ...event, key }, only: [listener] });
      for (const observe of database.runtime.events.observers) observe(publication);
      last = time;
    }
    return last;
  }

  /** Any relay runs a shared timer, so it goes on when a listener's code is gone. That listener's ticks are capped. */
  private async recipientsOf(row: ScheduleRow, name: string, payload: unknown): Promise<Recipient[]> {
    const { id, missed, overlap } = row;
    const recipients: Recipient[] = [];
    for (const { listener, path } of this.parts.directory.routesOf(name)) {
      const isAttended = await this.isAttended(listener);
      if (isAttended && overlap !== 'skip') {
        recipients.push({ listener, key: overlap === 'allow' ? undefined : id, room: Infinity });
        continue;
      }
      const key = (path === null ? undefined : keyAt(payload, path, `The key of ${labelOf(id)}`)) ?? id;
      const unfinished = await this.countUnfinished(id, { listener, name, key });
      const most = isAttended || missed === 'all' ? MOST_TICKS : 1;
      recipients.push({ listener, key: id, room: overlap === 'skip' && unfinished > 0 ? 0 : most - unfinished });
    }
    return recipients;
  }

  private async isAttended(listener: string): Promise<boolean> {
    const { directory, store } = this.parts;
    if (directory.local.has(listener)) return true;
    return (await store.registry.relays()).some((relay) => !relay.expired && Object.hasOwn(relay.listeners, listener));
  }

  /** Other events may share the key, so ticks are told by their header. */
  private async countUnfinished(id: string, line: { listener: string; name: string; key: string }): Promise<number> {
    const key = qualify(this.parts.database, line.key);
    const rows = await this.parts.store.records.find({ ...line, key, states: UNFINISHED }, MOST_TICKS);
    return rows.filter((row) => headersOf(row)[SCHEDULE_HEADER] === id).length;
  }
}

function headersFor(id: string, time: number): Record<string, string> {
  return { [SCHEDULE_HEADER]: id, [SCHEDULED_AT_HEADER]: new Date(time).toISOString() };
}
