import { hash } from 'node:crypto';
import { CsvFileError } from '../errors.js';
import { fileSource } from '../sources/file-source.js';
import type { Entry, FileSource } from '../sources/source.js';
import { findLayout } from './layout.js';
import { csvSettings, type CsvColumns, type CsvFileOptions } from './options.js';
import { RecordMaker } from './records.js';
import { rowsOf, type Row } from './rows.js';

interface ValueTypes {
  text: string;
  number: number | null;
  date: Date | null;
}

/** A row of a CSV file. An empty field of a number or date column is `null`. */
export type CsvRecord<Columns extends CsvColumns = []> = Record<string, string> &
  (Columns extends readonly string[]
    ? Record<Columns[number], string>
    : { -readonly [Name in keyof Columns]: ValueTypes[Columns[Name] & keyof ValueTypes] });

/** Reads the rows under a CSV file's header, without holding the file in memory. */
export function fromCsvFile<const Columns extends CsvColumns = []>(
  path: string | URL,
  options: CsvFileOptions<Columns> = {},
): FileSource<CsvRecord<Columns>> {
  type Read = Entry<CsvRecord<Columns>>;
  const settings = csvSettings(path, options);

  return fileSource(settings.path, async (file, fingerprint) => {
    const layout = await findLayout(file, settings);
    let index = 0;

    function* entriesOf(rows: readonly Row[], maker: RecordMaker): Iterable<Read> {
      for (const row of rows) {
        const position = { index: index++, file: settings.path, line: row.line };
        const made = maker.recordOf(row);
        yield (
          made instanceof CsvFileError ? { record: row.text, position, error: made } : { record: made, position }
        ) as Read;
      }
    }
    async function* chunks(): AsyncIterable<Iterable<Read>> {
      if (!layout) return;
      const maker = new RecordMaker(layout.header, settings);
      for await (const rows of rowsOf(file, settings, layout.dialect)) yield entriesOf(rows, maker);
    }

    // With another header or delimiter the same bytes are other records, and a checkpoint would point at the wrong one.
    const split = `${layout?.dialect.fromLine} ${layout?.dialect.delimiter}`;
    return { fingerprint: fingerprint && hash('sha256', `${fingerprint} ${split}`), chunks: chunks() };
  });
}
