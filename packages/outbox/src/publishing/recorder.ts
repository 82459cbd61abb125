import { randomUUID } from 'node:crypto';
import type { PublishOptions } from '@oncommit/core';
import {
  Plan,
  type CommitWriter,
  type Database,
  type EventRecorder,
  type Publication,
  type Scope,
  type StoredForm,
} from '@oncommit/core/internal';
import { checkName, toStorable } from '../codec/names.js';
import { encodeHeaders, withVersion } from '../codec/stored-event.js';
import { plainKeyOf, prefixOf, qualify, qualifyAs, tenantField, tenantIn } from '../codec/tenant-text.js';
import { decodeValue, encodeValue } from '../codec/values.js';
import { diagnostics, type OutboxDiagnostic } from '../diagnostics.js';
import { OutboxUsageError } from '../errors.js';
import type { Directory, Route } from '../listeners/directory.js';
import { groupOf } from '../listeners/group.js';
import { keyAt } from '../listeners/key-path.js';
import { LONGEST_DURATION, milliseconds, whole, type Settings } from '../options.js';
import type { Adoption } from '../schema/adoption.js';
import { APPEND_LAST, commitWriter } from '../store/commit.js';
import { State, type NewRow } from '../store/rows.js';
import type { Commit, Store, Withdrawal } from '../store/store.js';
import type { Changeover } from '../tenants/changeover.js';
import type { Announcer } from './announcer.js';
import { letterKeyAt, originOf } from './dead-letters.js';

/** An event for one named listener, whatever that listener subscribes to. */
export interface DirectEvent extends Omit<PublishOptions, 'id'>, Partial<StoredForm> {
  readonly name: string;
  readonly payload?: unknown;
  readonly eventId?: string;
  /** Keeps it out of the current trace, which would never end if each delivery of a chain continued it. */
  readonly untraced?: boolean;
}

/** What the recorder uses of its outbox. */
export interface RecorderHost {
  readonly database: Database;
  readonly settings: Settings;
  readonly store: Pick<Store, 'intake'>;
  readonly directory: Pick<Directory, 'routesOf' | 'groupingOf'>;
  readonly adoption: Pick<Adoption, 'has' | 'require'>;
  readonly changeover: Pick<Changeover, 'guard'>;
  readonly announcer: Pick<Announcer, 'published' | 'dueIn'>;
  readonly headerSources: Iterable<(event: { name: string; id: string }) => Record<string, string> | undefined>;
  /** Whether the tables are checked and the list of listeners is loaded. `follow` brings that about. */
  readonly isFollowing: boolean;
  follow(): Promise<void>;
}

/** The deliveries of one event. It takes its place at once, to keep publish order, and is filled once it is accepted. */
interface Entry {
  rows: readonly NewRow[];
  /** Takes back delayed deliveries that were published before this entry, in this transaction or an earlier one. */
  readonly withdrawal?: Withdrawal;
}

type Content = Omit<NewRow, 'listener' | 'key'>;

const JOIN = new Plan('The outbox');
const INTEGER = 2 ** 31 - 1;

/** Turns published events into deliveries, which are written just before their transaction's COMMIT. */
export class Recorder implements EventRecorder {
  readonly database: Database;
  private readonly writer: CommitWriter<Entry>;

  constructor(private readonly host: RecorderHost) {
    this.database = host.database;
    this.writer = commitWriter(APPEND_LAST, (entries, commit) => this.write(entries, commit));
  }

  record(publication: Publication): boolean | Promise<boolean> {
    if (this.host.isFollowing) return this.accept(publication);
    const copied = { ...publication, payload: this.copyOf(publication.payload) };
    return this.host.follow().then(() => this.accept(copied));
  }

  /** It returns no promise unless it has to ask the database, since this is the path of every publish. */
  private accept(publication: Publication): boolean | Promise<boolean> {
    const { event, payload, version, unchanged, options, scope, only } = publication;
    const { directory, adoption } = this.host;
    const all = directory.routesOf(event.name);
    const routes = only ? all.filter(({ listener }) => only.includes(listener)) : all;
    if (routes.length === 0 && options.id === undefined) return false;

    const title = titleOf(event.name);
    if (scope.database !== this.database) {
      throw new OutboxUsageError(
        `${title} was published in ${scope.label} on the connection '${scope.database.name}', but the outbox is on ` +
          `'${this.database.name}', and the two cannot commit together. Publish it in a transaction on that one.`,
      );
    }
    const origin = originOf(options);
    if (origin) {
      scope.enlist(this.writer, { rows: this.deadLetterRows(publication, routes, origin.context) });
      return false;
    }
    this.name(`The event name ${title}`, event.name);
    if (options.id !== undefined) this.name(`The id of ${title}`, event.id);
    let rows: NewRow[] = [];
    if (routes.length > 0) {
      const { name, headers } = event;
      // Where `only` is given, the id that the publisher may have chosen is not among the options.
      const isIdChosen = options.id !== undefined || only !== undefined;
      const content = this.contentOf({ ...options, name, headers, payload, version, unchanged }, event.id, isIdChosen);
      rows = routes.map(({ listener, path }) => {
        const what = `The key of ${title} for '${listener}'`;
        const key = (path === null ? undefined : keyAt(payload, path, what)) ?? event.key;
        const group = this.groupFor(listener, { name, payload }, content);
        return { listener, key: key === undefined ? null : keyIn(content, this.name(what, key)), group, ...content };
      });
    }
    const mustAdopt = version > 1 && rows.length > 0 && !adoption.has('eventVersions');
    if (options.id === undefined && !mustAdopt) {
      scope.enlist(this.writer, { rows });
      return false;
    }
    return this.acceptIfNew(publication, rows, mustAdopt);
  }

  private groupFor(listener: string, { name, payload }: DirectEvent, { context }: Content): string | undefined {
    const grouping = this.host.directory.groupingOf(listener);
    return (
      grouping && groupOf(grouping, { name, payload, context }, `The limit.by of ${titleOf(name)} for '${listener}'`)
    );
  }

  /** No limit applies, and no code of the application's runs. The relay puts the rows in their groups. */
  private deadLetterRows({ event, payload }: Publication, routes: readonly Route[], context: string | null): NewRow[] {
    const encode = (value: unknown): string =>
      encodeValue(value, { what: 'A dead letter', maxBytes: Infinity, maxDepth: Infinity });
    const content = {
      eventId: event.id,
      name: event.name,
      payload: encode(payload),
      headers: encodeHeaders(event.headers, { unchanged: false, needsNonce: false }, encode),
      context,
      priority: 0,
      maxAttempts: null,
      state: State.READY,
      delay: 0,
      error: null,
    };
    return routes.map(({ listener, path }) => {
      const key = path === null ? undefined : letterKeyAt(payload, path, (text) => keyIn(content, text));
      return { listener, key: key ?? null, ...content };
    });
  }

  /** Answers whether the event is a duplicate. */
  private async acceptIfNew(publication: Publication, rows: readonly NewRow[], mustAdopt: boolean): Promise<boolean> {
    const { event, options, scope } = publication;
    const { adoption, settings } = this.host;
    // The window starts when the event falls due, or a long delay would outlast it.
    const window = settings.deduplicationWindow + delayOf(options, event.name);
    const entry: Entry = { rows: [] };
    if (rows.length > 0) scope.enlist(this.writer, entry);
    if (mustAdopt) await adoption.require('eventVersions', `The version of ${titleOf(event.name)}`, scope);
    if (options.id !== undefined && !(await this.isNew(publication, window))) return true;
    entry.rows = rows;
    return false;
  }

  /** An id from before `tenancy` counts for every tenant. */
  private async isNew({ event: { name, id }, scope }: Publication, window: number): Promise<boolean> {
    const { intake } = this.host.store;
    this.host.changeover.guard(`The id of ${titleOf(name)}`, scope);
    if (!this.database.runtime.tenancy) return intake.remember(name, id, window, scope);
    const own = qualifyAs(scope.tenant, id);
    return !(await intake.remembers(name, id, scope)) && intake.remember(name, own, window, scope);
  }

  /** Stores one delivery in the current transaction, or in one of its own. With `error` it is dead from the start. */
  async enqueue(listener: string, event: DirectEvent, error?: string): Promise<void> {
    const title = titleOf(event.name);
    this.name(`The event name ${title}`, event.name);
    const eventId = event.eventId === undefined ? randomUUID() : this.name(`The id of ${title}`, event.eventId);
    const key = event.key === undefined ? null : this.name(`The key of ${title}`, String(event.key));
    // A dead letter may be there because it was too large.
    const content = this.contentOf(
      event,
      eventId,
      event.eventId !== undefined,
      error === undefined ? undefined : Infinity,
    );
    const death = error === undefined ? undefined : { state: State.SKIPPED, error: toStorable(error) };
    const group = death ? undefined : this.groupFor(listener, event, content);
    await this.enlist({
      rows: [{ listener, key: key === null ? null : keyIn(content, key), group, ...content, ...death }],
    });
  }

  /** Removes a key's deliveries of one name whose delay has not passed, in the current transaction or one of its own. */
  withdraw(listener: string, { key, name }: Omit<Withdrawal, 'listener'>): Promise<void> {
    return this.enlist({ rows: [], withdrawal: { listener, key: qualify(this.database, key), name } });
  }

  private async enlist(entry: Entry): Promise<void> {
    if (!this.host.isFollowing) await this.host.follow();
    const scope = this.database.currentScope();
    if (scope) return scope.enlist(this.writer, entry);
    await this.database.run(JOIN, () => (this.database.currentScope() as Scope).enlist(this.writer, entry));
  }

  private async write(entries: readonly Entry[], commit: Commit): Promise<void> {
    const { intake } = this.host.store;
    const isTimed = entries.some(({ rows }) => rows[0]?.at !== undefined);
    const { rows, withdrawals } = netEffectOf(isTimed ? asOf(await intake.time(commit), entries) : entries);
    for (const withdrawal of withdrawals) await intake.withdraw(withdrawal, commit);
    if (rows.length === 0) return;
    await intake.append(rows, commit);
    commit.onCommit(() => this.stored(rows));
  }

  private contentOf(event: DirectEvent, eventId: string, isIdChosen: boolean, maxBytes?: number): Content {
    const { settings, headerSources } = this.host;
    const { name, priority = 0, maxAttempts, version = 1, unchanged = false } = event;
    const title = titleOf(name);
    const encode = (part: string, value: unknown): string =>
      encodeValue(value, {
        what: `The ${part} of ${title}`,
        maxBytes: maxBytes ?? settings.limits.payloadBytes,
        maxDepth: settings.limits.payloadDepth,
      });
    let headers = event.headers ?? {};
    for (const source of event.untraced ? [] : headerSources)
      headers = { ...source({ name, id: eventId }), ...headers };
    const captured: unknown = settings.context?.capture();
    const context = captured === undefined ? null : encode('context', captured);
    const { tenancy } = this.database.runtime;
    const delay = delayOf(event, name);
    return {
      eventId,
      name,
      payload: withVersion(encode('payload', event.payload), version),
      headers: encodeHeaders(headers, { unchanged, needsNonce: isIdChosen }, (value) => encode('headers', value)),
      context: tenancy ? prefixOf(tenancy.tenant) + (context ?? '') : context,
      priority: whole(`The priority of ${title}`, priority, -INTEGER),
      maxAttempts:
        maxAttempts === undefined
          ? null
          : whole(`The maxAttempts of ${title}`, maxAttempts === Infinity ? INTEGER : maxAttempts),
      state: delay > 0 ? State.SCHEDULED : State.READY,
      delay,
      at: event.at?.getTime(),
      error: null,
    };
  }

  private name(what: string, text: string): string {
    return checkName(what, text, this.host.settings.limits.nameLength);
  }

  /** The payload as it is now. One that cannot be copied is refused later, and only if a durable listener wants it. */
  copyOf(payload: unknown): unknown {
    const { payloadBytes: maxBytes, payloadDepth: maxDepth } = this.host.settings.limits;
    try {
      return decodeValue(encodeValue(payload, { what: 'The payload', maxBytes, maxDepth }));
    } catch {
      return payload;
    }
  }

  private stored(rows: readonly NewRow[]): void {
    for (const row of rows) {
      const { state, listener, delay, name, eventId } = row;
      if (state === State.READY) this.host.announcer.published(listener);
      if (state === State.SCHEDULED) this.host.announcer.dueIn(delay);
      if (!diagnostics.hasSubscribers) continue;
      diagnostics.publish({
        step: 'stored',
        listener,
        name,
        eventId,
        key: plainKeyOf(row),
        ...tenantField(row.context),
      } satisfies OutboxDiagnostic);
    }
  }
}

/** A key belongs to its delivery's tenant. */
function keyIn({ context }: Pick<Content, 'context'>, key: string): string {
  const tenant = tenantIn(context);
  return tenant === undefined ? key : qualifyAs(tenant, key);
}

/** Only the store's clock can say whether a row's `at` is past. If it is, the row is one that was published now. */
function asOf(now: number, entries: readonly Entry[]): Entry[] {
  const timed = (row: NewRow): NewRow => {
    if (row.at === undefined) return row;
    if (row.at > now) return { ...row, state: State.SCHEDULED, delay: row.at - now };
    return { ...row, state: State.READY, delay: 0, at: undefined };
  };
  return entries.map((entry) => ({ ...entry, rows: entry.rows.map(timed) }));
}

/** It reads from last to first, so that a row is known to be withdrawn when it is reached. */
function netEffectOf(entries: readonly Entry[]): { rows: NewRow[]; withdrawals: Iterable<Withdrawal> } {
  const identify = ({ listener, key, name }: Withdrawal | NewRow): string => JSON.stringify([listener, key, name]);
  const withdrawals = new Map<string, Withdrawal>();
  const remains = (row: NewRow): boolean => row.delay === 0 || !withdrawals.has(identify(row));
  const kept = entries.toReversed().map(({ rows, withdrawal }) => {
    if (withdrawal) withdrawals.set(identify(withdrawal), withdrawal);
    return withdrawals.size === 0 ? rows : rows.filter(remains);
  });
  return { rows: kept.reverse().flat(), withdrawals: withdrawals.values() };
}

function titleOf(name: string): string {
  return JSON.stringify(name.slice(0, 100));
}

/** For `at` this is an estimate, by this machine's clock. */
function delayOf({ delay, at }: Pick<PublishOptions, 'delay' | 'at'>, name: string): number {
  if (at === undefined) return delay === undefined ? 0 : milliseconds(`The delay of ${titleOf(name)}`, delay);
  const ahead = at.getTime() - Date.now();
  if (ahead <= LONGEST_DURATION) return Math.max(0, ahead);
  throw new TypeError(`The at of ${titleOf(name)} must be a valid Date within the next 1,000 years.`);
}
