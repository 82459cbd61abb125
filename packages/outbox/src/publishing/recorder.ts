import { randomUUID } from 'node:crypto';
import type { PublishOptions } from '@oncommit/core';
import {
  Plan,
  type CommitWriter,
  type Database,
  type EventRecorder,
  type Publication,
  type Scope,
} from '@oncommit/core/internal';
import { checkName, toStorable } from '../codec/names.js';
import { decodeValue, encodeValue } from '../codec/values.js';
import { diagnostics, type OutboxDiagnostic } from '../diagnostics.js';
import type { Engine } from '../engine/engine.js';
import { OutboxUsageError } from '../errors.js';
import { keyAt } from '../listeners/key-path.js';
import { milliseconds, whole } from '../options.js';
import { State, type NewRow } from '../store/rows.js';
import { APPEND_LAST, commitWriter } from './commit.js';

/** An event for one named listener, whatever that listener subscribes to. */
export interface DirectEvent extends Omit<PublishOptions, 'id'> {
  readonly name: string;
  readonly payload?: unknown;
  readonly eventId?: string;
}

/** The deliveries of one event. They take their place at once, and are emptied if the event is a duplicate. */
interface Entry {
  rows: readonly NewRow[];
}

type Content = Omit<NewRow, 'listener' | 'key'>;

const JOIN = new Plan('The outbox');
const INTEGER = 2 ** 31 - 1;

/** Turns published events into deliveries, which are written just before their transaction's COMMIT. */
export class Recorder implements EventRecorder {
  readonly database: Database;
  private readonly writer: CommitWriter<Entry>;

  constructor(readonly engine: Engine) {
    this.database = engine.database;
    this.writer = commitWriter(APPEND_LAST, (entries, commit) => {
      const rows = entries.flatMap((entry) => entry.rows);
      if (rows.length === 0) return undefined;
      return engine.store.intake.append(rows, commit).then(() => commit.onCommit(() => this.stored(rows)));
    });
  }

  record(publication: Publication): boolean | Promise<boolean> {
    const { engine } = this;
    if (!engine.isFollowing) {
      const copied = { ...publication, payload: this.copyOf(publication.payload) };
      return engine.follow().then(() => this.accept(copied));
    }
    return this.accept(publication);
  }

  private accept({ event, payload, options, scope }: Publication): boolean | Promise<boolean> {
    const { directory, store, settings } = this.engine;
    const routes = directory.routesOf(event.name);
    if (routes.length === 0 && options.id === undefined) return false;

    const title = JSON.stringify(event.name.slice(0, 100));
    if (scope.database !== this.database) {
      throw new OutboxUsageError(
        `${title} was published in ${scope.label} on the connection '${scope.database.name}', but the outbox is on ` +
          `'${this.database.name}', and the two cannot commit together. Publish it in a transaction on that one.`,
      );
    }
    this.name(`The event name ${title}`, event.name);
    if (options.id !== undefined) this.name(`The id of ${title}`, event.id);
    const entry: Entry = { rows: [] };
    if (routes.length > 0) {
      const content = this.contentOf(
        { ...options, name: event.name, headers: event.headers, payload },
        event.id,
        title,
      );
      entry.rows = routes.map(({ listener, path }) => {
        const what = `The key of ${title} for '${listener}'`;
        const key = (path === null ? undefined : keyAt(payload, path, what)) ?? event.key;
        return { listener, key: key === undefined ? null : this.name(what, key), ...content };
      });
      scope.enlist(this.writer, entry);
    }
    if (options.id === undefined) return false;

    const { rows } = entry;
    entry.rows = [];
    return store.intake.remember(event.name, event.id, settings.deduplicationWindow, scope).then((fresh) => {
      if (fresh) entry.rows = rows;
      return !fresh;
    });
  }

  /** Stores one delivery in the current transaction, or in one of its own. With `error` it is dead from the start. */
  async enqueue(listener: string, event: DirectEvent, error?: string): Promise<void> {
    const title = JSON.stringify(event.name.slice(0, 100));
    this.name(`The event name ${title}`, event.name);
    const eventId = event.eventId === undefined ? randomUUID() : this.name(`The id of ${title}`, event.eventId);
    const key = event.key === undefined ? null : this.name(`The key of ${title}`, String(event.key));
    // A dead letter may be there because it was too large.
    const content = this.contentOf(event, eventId, title, error === undefined ? undefined : Infinity);
    const death = error === undefined ? undefined : { state: State.SKIPPED, error: toStorable(error) };
    const entry = { rows: [{ listener, key, ...content, ...death }] };
    if (!this.engine.isFollowing) await this.engine.follow();
    const scope = this.database.currentScope();
    if (scope) return scope.enlist(this.writer, entry);
    await this.database.run(JOIN, () => (this.database.currentScope() as Scope).enlist(this.writer, entry));
  }

  private contentOf(event: DirectEvent, eventId: string, title: string, maxBytes?: number): Content {
    const { settings, headerSources } = this.engine;
    const { name, priority = 0, maxAttempts } = event;
    const encode = (part: string, value: unknown): string =>
      encodeValue(value, {
        what: `The ${part} of ${title}`,
        maxBytes: maxBytes ?? settings.limits.payloadBytes,
        maxDepth: settings.limits.payloadDepth,
      });
    let headers = event.headers ?? {};
    for (const source of headerSources) headers = { ...source({ name, id: eventId }), ...headers };
    const context: unknown = settings.context?.capture();
    const delay = event.delay === undefined ? 0 : milliseconds(`The delay of ${title}`, event.delay);
    return {
      eventId,
      name,
      payload: encode('payload', event.payload),
      headers: Object.keys(headers).length === 0 ? null : encode('headers', headers),
      context: context === undefined ? null : encode('context', context),
      priority: whole(`The priority of ${title}`, priority, -INTEGER),
      maxAttempts:
        maxAttempts === undefined
          ? null
          : whole(`The maxAttempts of ${title}`, maxAttempts === Infinity ? INTEGER : maxAttempts),
      state: delay > 0 ? State.SCHEDULED : State.READY,
      delay,
      error: null,
    };
  }

  private name(what: string, text: string): string {
    return checkName(what, text, this.engine.settings.limits.nameLength);
  }

  /** The payload as it is now. One that cannot be copied is refused later, and only if a durable listener wants it. */
  private copyOf(payload: unknown): unknown {
    const { payloadBytes: maxBytes, payloadDepth: maxDepth } = this.engine.settings.limits;
    try {
      return decodeValue(encodeValue(payload, { what: 'The payload', maxBytes, maxDepth }));
    } catch {
      return payload;
    }
  }

  private stored(rows: readonly NewRow[]): void {
    for (const { state, listener, delay, name, eventId, key } of rows) {
      if (state === State.READY) this.engine.announcer.ready(listener);
      if (state === State.SCHEDULED) this.engine.announcer.dueIn(delay);
      if (!diagnostics.hasSubscribers) continue;
      diagnostics.publish({
        step: 'stored',
        listener,
        name,
        eventId,
        key: key ?? undefined,
      } satisfies OutboxDiagnostic);
    }
  }
}
