import type { Columns, Row } from './dialect.js';

/** A table's column types. They are read at first use, and again when a column turns up that was added since. */
export class Catalogue<Type> {
  private known: Columns<Type> | undefined;

  constructor(private readonly read: () => Promise<Columns<Type>>) {}

  async covering(names: readonly string[]): Promise<Columns<Type>> {
    const before = this.known;
    if (before && names.every((name) => before.types.has(name))) return before;
    const columns = await this.read();
    // The table is yet to be created, which the caller's own statement will report.
    if (columns.types.size === 0) return columns;
    // MySQL and SQLite take a column's name in any case. Each spelling is noted, so that it is looked up only once.
    const folded = new Map([...columns.types].map(([name, type]) => [name.toLowerCase(), type]));
    for (const name of [...names, ...(before?.types.keys() ?? [])]) {
      if (!columns.types.has(name) && (names.includes(name) || folded.has(name.toLowerCase()))) {
        columns.types.set(name, folded.get(name.toLowerCase()));
      }
    }
    return (this.known = columns);
  }

  /** Runs a SELECT that depends on the columns, and once more if its rows show that there are new ones. */
  async select(run: (columns: Columns<Type>) => Promise<Row[]>): Promise<Row[]> {
    const columns = await this.covering([]);
    const rows = await run(columns);
    const latest = await this.covering(Object.keys(rows[0] ?? {}));
    return latest === columns ? rows : run(latest);
  }

  /** Converts each of a row's values for its column. */
  async encode<Value>(
    row: Row,
    convert: (value: unknown, type: Type | undefined, columns: Columns<Type>, name: string) => Value,
  ): Promise<(Value | null)[]> {
    const columns = await this.covering(Object.keys(row));
    return Object.entries(row).map(([name, value]) => {
      try {
        return value === null ? null : convert(value, columns.types.get(name), columns, name);
      } catch (cause) {
        const problem = (cause as Error).message;
        throw new TypeError(`tableStore() cannot write the column ${JSON.stringify(name)}: ${problem}`, { cause });
      }
    });
  }

  forget(): void {
    this.known = undefined;
  }
}
