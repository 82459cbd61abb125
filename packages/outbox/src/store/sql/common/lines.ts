import { sql, type Sql } from '@oncommit/sql/internal/schema';
import type { Position } from '../../rows.js';
import type { Lines } from '../../store.js';
import { idsOf, toPosition } from './columns.js';
import { Tables } from './tables.js';

/** Each question is an index probe or two for each key, however long its line is and however many others wait. */
export abstract class SqlLines extends Tables implements Lines {
  /** One statement, so that a row cannot finish between being found and being read, and hide those behind it. */
  protected abstract selectFronts(listener: string, keys: readonly string[], token: string, lastId: number): Sql;
  /** `ordering_key`, and the highest `place` among its running rows. */
  protected abstract selectRunning(listener: string, keys: readonly string[], token: string): Sql;
  protected abstract selectParkedAmong(listener: string, keys: readonly string[]): Sql;
  /** The `ordering_key` of the first parked rows that meet `range`, a condition on that column. */
  protected abstract selectParked(listener: string, range: Sql, limit: number): Sql;
  /** The ids at the start of a key's line. */
  protected abstract selectLine(listener: string, key: string, limit: number): Sql;
  /** Makes those of the rows ready that are parked, passing over locked ones. */
  protected abstract makeReady(ids: readonly number[]): Promise<unknown>;

  async fronts(
    listener: string,
    keys: readonly string[],
    token: string,
    lastId = Number.MAX_SAFE_INTEGER,
  ): Promise<Position[]> {
    return (await this.select(this.selectFronts(listener, keys, token, lastId))).map(toPosition);
  }

  async running(listener: string, keys: readonly string[], token: string): Promise<Map<string, boolean>> {
    const rows = await this.select(this.selectRunning(listener, keys, token));
    return new Map(rows.map((row) => [row.ordering_key as string, Number(row.place) > 0]));
  }

  async parkedAmong(listener: string, keys: readonly string[]): Promise<string[]> {
    // Most of the time nothing is parked, and the keys need not even be sent.
    if (keys.length > 1 && (await this.parkedAfter(listener, undefined, 1)).length === 0) return [];
    return (await this.select(this.selectParkedAmong(listener, keys))).map((row) => row.ordering_key as string);
  }

  async parkedAfter(listener: string, key: string | undefined, limit: number): Promise<string[]> {
    const range = key === undefined ? sql`ordering_key IS NOT NULL` : sql`ordering_key > ${key}`;
    return (await this.select(this.selectParked(listener, range, limit))).map((row) => row.ordering_key as string);
  }

  async unpark(listener: string, heads: readonly Position[], followers: number): Promise<void> {
    const ids = idsOf(heads);
    for (const { key } of followers > 0 ? heads : []) {
      ids.push(...idsOf(await this.select(this.selectLine(listener, key as string, followers + 1))));
    }
    await this.makeReady(ids);
  }
}
