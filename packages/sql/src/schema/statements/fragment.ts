/** Only what every driver and ORM passes on unchanged. */
export type SqlValue = string | number | null | Sql;

/** SQL text, with its values kept apart. */
export class Sql {
  constructor(
    readonly texts: readonly string[],
    readonly values: readonly SqlValue[],
  ) {}
}

export function sql(texts: TemplateStringsArray, ...values: SqlValue[]): Sql {
  return new Sql(texts, values);
}

/** Text that goes into the statement as it is. Never for users' input. */
export function raw(text: string | number): Sql {
  return new Sql([String(text)], []);
}

export function list(values: readonly SqlValue[], separator = ', '): Sql {
  return new Sql([...values.map((_, index) => (index === 0 ? '' : separator)), ''], values);
}
