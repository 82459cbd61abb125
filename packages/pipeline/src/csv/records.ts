import { CsvFileError } from '../errors.js';
import { dateReader } from './dates.js';
import { namesOf } from './layout.js';
import { readNumber } from './numbers.js';
import { foldName, type Column, type CsvSettings } from './options.js';
import { brokenQuotes, hasBrokenQuotes, isFilled, type Row } from './rows.js';
import { Unreadable } from './unreadable.js';

/** Makes records of the rows under one header. */
export class RecordMaker {
  private readonly columns: readonly (Column & { readonly isUnnamed?: boolean })[];
  private readonly readDate: ReturnType<typeof dateReader>;

  constructor(
    private readonly header: Row,
    private readonly settings: CsvSettings,
  ) {
    this.readDate = dateReader(settings);
    this.columns = namesOf(header).map((name, index) =>
      name === ''
        ? { name: `column ${index + 1}`, type: 'text', isUnnamed: true }
        : (settings.columns.get(foldName(name)) ?? { name, type: 'text' }),
    );
    const names = new Set<string>();
    for (const { name } of this.columns) {
      if (names.has(name)) {
        const problem = `has the column ${JSON.stringify(name)} twice. Rename one, or check the option headerLine.`;
        throw new CsvFileError('INVALID_HEADER', settings.path, header.line, problem, name);
      }
      names.add(name);
    }
  }

  /** Returns an error that concerns this row alone, and throws one that the whole run must stop for. */
  recordOf(row: Row): object | CsvFileError {
    const error = this.errorOfShape(row);
    if (error) return error;
    const entries: [string, unknown][] = [];
    for (const [index, { name, type, isUnnamed }] of this.columns.entries()) {
      const field = row.fields[index] as string;
      if (isUnnamed && !isFilled(field)) continue;
      const value = type === 'text' ? field : this.read(narrowed(field).trim(), type);
      if (value instanceof Unreadable) return this.errorOfValue(value, field, name, row);
      entries.push([name, value]);
    }
    return Object.fromEntries(entries);
  }

  private read(text: string, type: 'number' | 'date'): number | Date | null | Unreadable {
    if (text === '') return null;
    return type === 'number' ? readNumber(text, this.settings.decimal) : this.readDate(text);
  }

  private errorOfShape(row: Row): CsvFileError | undefined {
    const { fields, text, line } = row;
    const { path } = this.settings;
    const width = this.columns.length;
    if (hasBrokenQuotes(row)) {
      // It may have swallowed the rows after it, and skipping it would lose those unseen.
      if (text.includes('\n')) throw brokenQuotes(path, line);
      return brokenQuotes(path, line);
    }
    if (width > 1 && text.replace(/^\ufeff/, '') === this.header.text) {
      return new CsvFileError('INVALID_CSV', path, line, 'repeats the header. Remove the row.');
    }
    if (fields.length === width || (fields.length > width && !fields.slice(width).some(isFilled))) return undefined;
    const problem =
      `has ${fields.length} field${fields.length === 1 ? '' : 's'}, but the header on line ${this.header.line} has ${width}. ` +
      (fields.length > width ? 'Quote each field that holds the delimiter. ' : 'Add those that are missing. ') +
      'If that line is not the header, set the option headerLine.';
    return new CsvFileError('INVALID_CSV', path, line, problem);
  }

  private errorOfValue(
    { problem, isAmbiguous }: Unreadable,
    field: string,
    column: string,
    { line }: Row,
  ): CsvFileError {
    const { path } = this.settings;
    const place = `in the column ${JSON.stringify(column)}, which ${problem}.`;
    // Skipping would drop every such row, though nothing is wrong with them. The value is known to be a short figure.
    if (isAmbiguous)
      throw new CsvFileError('AMBIGUOUS_CSV', path, line, `has ${JSON.stringify(field.trim())} ${place}`, column);
    const advice = "Correct it, or declare the column as 'text' and read it in a step.";
    return new CsvFileError('INVALID_VALUE', path, line, `has a value ${place} ${advice}`, column);
  }
}

/** East Asian keyboards type digits and signs in full-width forms, which are ASCII's at a fixed distance. */
function narrowed(text: string): string {
  return text.replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0));
}
