import { mysqlTables } from './mysql/tables.js';
import { postgresTables } from './postgres/tables.js';
import { sqliteTables } from './sqlite/tables.js';
import { Sql, type SqlValue } from './statements/fragment.js';
import type { DialectName, Dialects, TableDialect } from './statements/table-dialect.js';

export const DIALECTS: Dialects<TableDialect> = { postgres: postgresTables, mysql: mysqlTables, sqlite: sqliteTables };

/** The statement in the dialect's placeholder style. Its values are added to `parameters`, after any that are there. */
export function render(
  statement: Sql,
  dialect: DialectName,
  parameters: unknown[] = [],
): { text: string; parameters: unknown[] } {
  const { bind } = DIALECTS[dialect];
  return { text: textOf(statement, (value) => bind(value, parameters)), parameters };
}

export function textOf(statement: Sql, textFor: (value: string | number) => string): string {
  const place = (value: SqlValue): string => {
    if (value instanceof Sql) return write(value);
    return value === null ? 'NULL' : textFor(value);
  };
  const write = ({ texts, values }: Sql): string => {
    let text = texts[0] as string;
    for (let index = 0; index < values.length; index++) text += place(values[index] as SqlValue) + texts[index + 1];
    return text;
  };
  return write(statement);
}
