import { types } from 'node:util';
import { hasCode, list, raw, sql, type Sql, type SqlValue } from '@oncommit/outbox/internal';
import { Catalogue } from '../../sql/catalogue.js';
import type { Columns, EntityTable, Row, TableAccess } from '../../sql/dialect.js';
import { PROBES, zonesOf } from '../../sql/time-zone.js';
import { hexOf, integerOf, jsonOf, momentOf, readInZone, textOf } from '../../sql/values.js';

const UNKNOWN_COLUMN = '1054';
const DATES = ['datetime', 'timestamp', 'date'];

export class MysqlEntityTable implements EntityTable {
  private readonly catalogue = new Catalogue(() => this.describe());

  constructor(private readonly table: TableAccess) {}

  async select(id: string, lock: boolean): Promise<Row[]> {
    // With no zone of its own, the ORM reads dates as the driver does.
    if (this.table.adapter.timeZone === undefined) return this.selectAlso([], id, lock);
    const select = (): Promise<Row[]> => this.catalogue.select((columns) => this.selectWithDates(id, lock, columns));
    try {
      return await select();
    } catch (error) {
      if (!hasCode(error, [UNKNOWN_COLUMN])) throw error;
      // A migration may have dropped a column of dates.
      this.catalogue.forget();
      return select();
    }
  }

  /** Also fetches each date as text, since the driver's reading of it cannot be undone around a clock change. */
  private async selectWithDates(id: string, lock: boolean, { types, zone }: Columns<string>): Promise<Row[]> {
    const dates = [...types].flatMap(([name, type = '']) => (DATES.includes(type) ? name : []));
    const texts = dates.map((name, index) => sql`CAST(${this.table.quote(name)} AS CHAR) AS ${raw(aliasOf(index))}`);
    const rows = await this.selectAlso(texts, id, lock);
    for (const row of rows) {
      for (const [index, name] of dates.entries()) {
        if (name in row) row[name] = readInZone(row[name], row[aliasOf(index)], zone);
        delete row[aliasOf(index)];
      }
    }
    return rows;
  }

  private selectAlso(extra: readonly Sql[], id: string, lock: boolean): Promise<Row[]> {
    const { table } = this;
    return table.query(sql`
      SELECT ${list([table.selected, ...extra])} FROM ${table.sql}
      WHERE ${table.id} = ${id} ${raw(lock ? 'FOR UPDATE' : '')}`);
  }

  async insert(columns: Sql, values: Sql, given: unknown): Promise<unknown> {
    const { table } = this;
    await table.query(sql`INSERT INTO ${table.sql} (${columns}) VALUES (${values})`);
    return given ?? (await table.query(sql`SELECT LAST_INSERT_ID() AS id`))[0]?.id;
  }

  encode(row: Row): Promise<SqlValue[]> {
    return this.catalogue.encode(row, valueOf);
  }

  private async describe(): Promise<Columns<string>> {
    const { table } = this;
    const rows = await table.query<Row & { name: string; type: string }>(sql`
      SELECT CAST(column_name AS CHAR) AS name, CAST(data_type AS CHAR) AS type,
        CAST(${PROBES.january} AS DATETIME) AS january, CAST(${PROBES.july} AS DATETIME) AS july,
        CAST(${PROBES.day} AS DATE) AS day
      FROM information_schema.columns
      WHERE table_schema = ${table.schema ?? raw('DATABASE()')} AND table_name = ${table.name}`);
    const columns = new Map(rows.map(({ name, type }) => [name, type.toLowerCase()]));
    if ([...columns.values()].includes('longtext')) {
      // MariaDB's JSON is longtext with a check, which its catalogue lists in a table that MySQL's does not match.
      const [definition = {}] = await table.query(sql`SHOW CREATE TABLE ${table.sql}`);
      for (const [, name = ''] of String(Object.values(definition)[1]).matchAll(/json_valid\([`"]?(.+?)[`"]?\)/g)) {
        if (columns.get(name) === 'longtext') columns.set(name, 'json');
      }
    }
    return { types: columns, ...zonesOf(table.adapter.timeZone, rows[0] ?? {}) };
  }
}

function aliasOf(index: number): string {
  return `oncommit_date_${index}`;
}

function valueOf(value: unknown, type: string | undefined, { zone, dayZone }: Columns<string>): SqlValue {
  if (type === 'json') return jsonOf(value);
  const moment = momentOf(value);
  if (moment && (type === 'datetime' || type === 'timestamp')) return zone.format(moment);
  if (types.isDate(value)) {
    return type === 'date' ? dayZone.format(value).slice(0, 10) : zone.format(value).slice(type === 'time' ? 11 : 0);
  }
  if (types.isUint8Array(value)) return raw(`X'${hexOf(value)}'`);
  if (type === 'set' && Array.isArray(value)) return value.join();
  // Other numbers go as text, since an enum would take a number for the position of a member.
  return (type === 'bit' || typeof value === 'boolean' ? integerOf(value) : undefined) ?? textOf(value);
}
