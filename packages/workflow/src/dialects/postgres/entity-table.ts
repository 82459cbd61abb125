import { list, raw, sql, type Sql, type SqlValue } from '@oncommit/outbox/internal';
import { Catalogue } from '../../sql/catalogue.js';
import type { Columns, EntityTable, Rider, Row, TableAccess } from '../../sql/dialect.js';
import { PROBES, zonesOf } from '../../sql/time-zone.js';
import { readInZone } from '../../sql/values.js';
import { literalOf, type ColumnType } from './literals.js';

export class PostgresEntityTable implements EntityTable {
  private readonly catalogue = new Catalogue(() => this.describe());

  constructor(private readonly table: TableAccess) {}

  select(id: string, lock: boolean, rider?: Rider): Promise<Row[]> {
    const { table } = this;
    // Unlike FOR UPDATE, this lock lets other transactions insert rows that refer to the entity.
    const select = sql`
      SELECT ${table.selected} FROM ${table.sql} WHERE ${table.id} = ${id} ${raw(lock ? 'FOR NO KEY UPDATE' : '')}`;
    // With no zone of its own, the ORM reads dates as the driver does.
    if (table.adapter.timeZone === undefined) return table.query(select, rider);
    return this.catalogue.select((columns) => this.selectWithDates(select, columns, rider));
  }

  /**
   * Also fetches each date as text, since the driver's reading of it cannot be undone around a clock change. The text
   * comes through JSON, so that the statement still works after a migration has dropped the column.
   */
  private async selectWithDates(select: Sql, { types, zone }: Columns<ColumnType>, rider?: Rider): Promise<Row[]> {
    const dates = [...types].flatMap(([name, type]) => (['timestamp', 'date'].includes(type?.name ?? '') ? name : []));
    if (dates.length === 0) return this.table.query(select, rider);
    const texts = list(dates.map((name) => sql`oncommit_json -> ${name}::text`));
    const withDates = sql`
      SELECT oncommit_row.*, to_json(ARRAY[${texts}])::text AS oncommit_dates
      FROM (${select}) oncommit_row, to_json(oncommit_row) oncommit_json`;
    const rows = await this.table.query(withDates, rider);
    return rows.map(({ oncommit_dates: json, ...row }) => {
      const stored = JSON.parse(json as string) as unknown[];
      for (const [index, name] of dates.entries()) {
        if (name in row) row[name] = readInZone(row[name], stored[index], zone);
      }
      return row;
    });
  }

  async insert(columns: Sql, values: Sql): Promise<unknown> {
    const { table } = this;
    const [row] = await table.query(sql`
      INSERT INTO ${table.sql} (${columns}) VALUES (${values}) RETURNING ${table.id} AS id`);
    return row?.id;
  }

  encode(row: Row): Promise<SqlValue[]> {
    return this.catalogue.encode(row, literalOf);
  }

  private async describe(): Promise<Columns<ColumnType>> {
    const { table } = this;
    const name = table.schema === undefined ? sql`quote_ident(${table.name}::text)` : this.qualifiedName();
    // `t` is the column's type, or the one under its domain. `e` is the same for the elements of an array.
    const rows = await table.query(sql`
      SELECT a.attname::text AS name, COALESCE(e.typname, t.typname)::text AS type, t.typcategory::text AS category,
        CAST(${raw(`'${PROBES.january}'`)} AS timestamp) AS january, CAST(${raw(`'${PROBES.july}'`)} AS timestamp) AS july,
        CAST(${raw(`'${PROBES.day}'`)} AS date) AS day
      FROM pg_attribute a
      JOIN pg_type declared ON declared.oid = a.atttypid
      JOIN pg_type t ON t.oid = COALESCE(NULLIF(declared.typbasetype, 0), declared.oid)
      LEFT JOIN pg_type element ON element.oid = t.typelem AND t.typcategory = 'A'
      LEFT JOIN pg_type e ON e.oid = COALESCE(NULLIF(element.typbasetype, 0), element.oid)
      WHERE a.attrelid = to_regclass(${name}) AND a.attnum > 0 AND NOT a.attisdropped`);
    const types = rows.map(({ name, type, category }) => [name, { name: type, category }] as [string, ColumnType]);
    return { types: new Map(types), ...zonesOf(table.adapter.timeZone, rows[0] ?? {}) };
  }

  private qualifiedName(): Sql {
    return sql`quote_ident(${this.table.schema as string}::text) || '.' || quote_ident(${this.table.name}::text)`;
  }
}
