import { finished } from 'node:stream/promises';
import { Parser } from 'csv-parse';
import { ignore } from '@oncommit/resilience/internal';
import { CsvFileError, SourceFileError } from '../errors.js';
import type { FileBytes } from '../sources/file-bytes.js';
import { tooLarge, type FileSettings } from '../sources/file-source.js';
import { textOf, UndecodableError } from '../sources/file-text.js';

/** A row that is not empty. */
export interface Row {
  readonly fields: readonly string[];
  /** As it stands in the file, with no final line break. */
  readonly text: string;
  /** The line it starts on. */
  readonly line: number;
}

export interface Dialect {
  readonly delimiter: string;
  /** Earlier lines are not parsed, so that a quote in a title does no harm. */
  readonly fromLine: number;
  /** Spaces around a field, outside its quotes, are not part of it. */
  readonly isSpaced: boolean;
}

/** The rows of a file, a few at a time. */
export async function* rowsOf(file: FileBytes, settings: FileSettings, dialect: Dialect): AsyncIterable<Row[]> {
  const { path, encoding, maxRecordSize } = settings;
  let rows: Row[] = [];
  let nextLine = dialect.fromLine;
  let lastLine = 1;

  function take({ record: fields, raw }: { record: string[]; raw: string }): null {
    const text = raw.endsWith('\n') ? raw.slice(0, -1) : raw;
    if (fields.some(isFilled)) rows.push({ fields, text, line: nextLine });
    nextLine += 1 + lineBreaksIn(text);
    return null;
  }
  const parser = new Parser({
    delimiter: dialect.delimiter,
    record_delimiter: '\n',
    trim: dialect.isSpaced,
    max_record_size: Math.min(Math.floor(maxRecordSize), Number.MAX_SAFE_INTEGER),
    // People type 5" with no quotes around it. `hasBrokenQuotes` finds what else this lets through.
    relax_quotes: true,
    relax_column_count: true,
    raw: true,
    // The parser's typings leave out what `raw` does to a record.
    on_record: take as never,
  });
  parser.on('error', ignore).resume();

  let failure: unknown;
  try {
    for await (const whole of textOf(file, encoding)) {
      const text = afterLines(whole, dialect.fromLine - lastLine);
      lastLine += lineBreaksIn(whole);
      await new Promise<void>((resolve, reject) => parser.write(text, (error) => (error ? reject(error) : resolve())));
      yield rows;
      rows = [];
    }
    await finished(parser.end());
  } catch (error) {
    failure = error;
  } finally {
    parser.destroy();
  }
  yield rows;
  if (failure === undefined) return;
  if (failure instanceof UndecodableError)
    throw new SourceFileError('INVALID_ENCODING', path, lastLine, failure.message);
  // The parser's own errors are left out, since they quote the record.
  const { code = '' } = failure as { code?: string };
  if (code === 'CSV_MAX_RECORD_SIZE') throw tooLarge(path, nextLine, maxRecordSize, 'Look for an unclosed quote. ');
  throw code.startsWith('CSV_') ? brokenQuotes(path, nextLine) : failure;
}

export function isFilled(field: string): boolean {
  return field.trim() !== '';
}

/** Whether text follows a closing quote. The parser then keeps the field's opening quote, and does not double it. */
export function hasBrokenQuotes({ fields, text }: Row): boolean {
  return fields.some((field) => field.startsWith('"') && !text.includes(`"${field.replaceAll('"', '""')}"`));
}

export function brokenQuotes(path: string, line: number): CsvFileError {
  const problem =
    'has a quoted field that is not closed where it ends. Close it, and write each quote inside it as "".';
  return new CsvFileError('INVALID_CSV', path, line, problem);
}

export function lineBreaksIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

function afterLines(text: string, count: number): string {
  let start = 0;
  for (let skipped = 0; skipped < count; skipped++) {
    start = text.indexOf('\n', start) + 1;
    if (start === 0) return '';
  }
  return text.slice(start);
}
