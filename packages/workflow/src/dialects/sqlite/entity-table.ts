import { types } from 'node:util';
import { raw, sql, type Sql, type SqlValue } from '@oncommit/outbox/internal';
import { Catalogue } from '../../sql/catalogue.js';
import type { Columns, EntityTable, Row, TableAccess } from '../../sql/dialect.js';
import { UTC, zoneNamed } from '../../sql/time-zone.js';
import { hexOf, integerOf, jsonOf, momentOf, readInZone, textOf } from '../../sql/values.js';

// SQLite keeps a column's type as it was written, and looks in it for these words.
const TEXT = /char|clob|text/;
const INTEGER = /int/;
const DATE_TIME = /datetime|timestamp/;

/** SQLite has no type for dates. Each ORM has a form of its own for them, which its adapter knows. */
export class SqliteEntityTable implements EntityTable {
  private readonly catalogue = new Catalogue(() => this.describe());

  constructor(private readonly table: TableAccess) {}

  /** It takes no lock, since a transaction holds the whole database. */
  async select(id: string): Promise<Row[]> {
    const { table } = this;
    const rows = await table.query(sql`SELECT ${table.selected} FROM ${table.sql} WHERE ${table.id} = ${id}`);
    for (const row of rows) {
      const columns = await this.catalogue.covering(Object.keys(row));
      for (const [name, value] of Object.entries(row)) {
        if (DATE_TIME.test(columns.types.get(name) ?? '') && this.omitsZone(name)) {
          row[name] = readInZone(value, value, UTC);
        }
      }
    }
    return rows;
  }

  /** Whether the ORM writes UTC without saying so, which `new Date(text)` would take for local time. */
  private omitsZone(column: string): boolean {
    const sample = this.ormForm(new Date(0), column);
    return typeof sample === 'string' && UTC.parse(sample).getTime() === 0;
  }

  async insert(columns: Sql, values: Sql): Promise<unknown> {
    const { table } = this;
    const [row] = await table.query(sql`
      INSERT INTO ${table.sql} (${columns}) VALUES (${values}) RETURNING ${table.id} AS id`);
    return row?.id;
  }

  encode(row: Row): Promise<SqlValue[]> {
    return this.catalogue.encode(row, (value, type = '', columns, name) => {
      if (types.isDate(value)) return this.dateOf(value, type, columns, name);
      if (types.isUint8Array(value)) return raw(`X'${hexOf(value)}'`);
      if (type.startsWith('json')) return jsonOf(value);
      const moment = DATE_TIME.test(type) ? momentOf(value) : undefined;
      const text = moment && this.ormForm(moment, name);
      if (typeof text === 'string') return text;
      return integerOf(value) ?? (typeof value === 'number' && !TEXT.test(type) ? value : textOf(value));
    });
  }

  private dateOf(date: Date, type: string, { dayZone }: Columns<string>, column: string): SqlValue {
    const iso = date.toISOString();
    if (TEXT.test(type)) return iso;
    const stored = this.ormForm(date, column);
    if (typeof stored === 'string') return type === 'date' ? dayZone.format(date).slice(0, 10) : stored;
    if (stored !== undefined) return integerOf(stored) ?? stored;
    if (!this.table.adapter.sqliteDate || !INTEGER.test(type)) return iso;
    throw new TypeError(
      "it is given a Date, but the ORM does not know whether the column counts seconds or milliseconds. Add the table to the ORM's schema, or set a number.",
    );
  }

  private ormForm(date: Date, column: string): string | number | undefined {
    return this.table.adapter.sqliteDate?.(date, this.table.name, column);
  }

  private async describe(): Promise<Columns<string>> {
    const { table } = this;
    const rows = await table.query<{ name: string; type: string }>(sql`
      SELECT name, type FROM pragma_table_xinfo(${table.name}, ${table.schema ?? null})`);
    const dayZone = zoneNamed(table.adapter.timeZone ?? 'local');
    return { types: new Map(rows.map(({ name, type }) => [name, type.toLowerCase()])), zone: UTC, dayZone };
  }
}
