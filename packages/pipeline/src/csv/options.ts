import { checkKnown } from '@oncommit/resilience/internal';
import { fileSettings, type FileSettings } from '../sources/file-source.js';

type ColumnType = 'text' | 'number' | 'date';

/** The columns that a file must have: each with its type, or a list of those that are all text. */
export type CsvColumns = Readonly<Record<string, ColumnType>> | readonly string[];

export interface CsvFileOptions<Columns extends CsvColumns = CsvColumns> {
  /** They are found in any letter case, and records have them as spelt here. Other columns stay text. */
  columns?: Columns;
  /** Default: that of a `sep=` line, or whichever of comma, semicolon and tab makes the file a table. */
  delimiter?: string;
  /** The header's line, from 1. What is above it is skipped. */
  headerLine?: number;
  /** The decimal mark. It is needed only for numbers such as `1,234`. */
  decimal?: '.' | ',';
  /** It is needed only for dates such as `03/04/2026`. */
  dateOrder?: 'DMY' | 'MDY' | 'YMD';
  /** The first of the hundred years that a two-digit year can mean, as in 1950. */
  firstYear?: number;
  /** For dates and times that have no offset, as in `'Europe/Berlin'`. Default UTC. */
  timeZone?: string;
  /** For a file that is neither UTF-8 nor UTF-16, as in `'windows-1252'`. A byte-order mark overrules it. */
  encoding?: string;
  /** In characters. Default 16,777,216. */
  maxRecordSize?: number;
}

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
}

export interface CsvSettings extends FileSettings, Omit<CsvFileOptions, 'columns' | keyof FileSettings> {
  /** By their folded names. */
  readonly columns: ReadonlyMap<string, Column>;
}

/** The same for two names that differ only in letter case, in spacing or in Unicode form. */
export function foldName(name: string): string {
  return name.normalize('NFKC').trim().replace(/\s+/g, ' ').toUpperCase();
}

export function csvSettings(path: string | URL, options: CsvFileOptions): CsvSettings {
  const known = 'columns delimiter headerLine decimal dateOrder firstYear timeZone encoding maxRecordSize';
  checkKnown('fromCsvFile', options, known);
  const { delimiter = ',', headerLine = 1, decimal = '.', dateOrder = 'DMY', firstYear = 1950 } = options;
  need(typeof delimiter === 'string' && /^[\t !#-~]$/.test(delimiter), 'delimiter', 'one ASCII character, not a quote');
  need(Number.isInteger(headerLine) && headerLine >= 1, 'headerLine', 'a whole number from 1');
  need(decimal === '.' || decimal === ',', 'decimal', "'.' or ','");
  need(['DMY', 'MDY', 'YMD'].includes(dateOrder), 'dateOrder', "'DMY', 'MDY' or 'YMD'");
  need(Number.isInteger(firstYear) && firstYear >= 1000 && firstYear <= 9900, 'firstYear', 'a year of four digits');
  need(isTimeZone(options.timeZone), 'timeZone', "a name such as 'Europe/Berlin'");
  return { ...options, ...fileSettings(path, options), columns: columnsOf(options.columns ?? []) };
}

function columnsOf(declared: CsvColumns): Map<string, Column> {
  need(typeof declared === 'object', 'columns', "a list of names, or an object such as { price: 'number' }");
  const entries = Array.isArray(declared) ? declared.map((name) => [name, 'text']) : Object.entries(declared);
  const columns = new Map<string, Column>();
  for (const [name, type] of entries as [string, ColumnType][]) {
    need(typeof name === 'string' && name.trim() !== '', 'columns', 'names that are not empty');
    need(['text', 'number', 'date'].includes(type), `columns.${name}`, "'text', 'number' or 'date'");
    need(!columns.has(foldName(name)), 'columns', 'names that differ in more than letter case');
    columns.set(foldName(name), { name, type });
  }
  return columns;
}

function isTimeZone(timeZone: string | undefined): boolean {
  try {
    return timeZone === undefined || Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

function need(holds: boolean, option: string, what: string): void {
  if (!holds) throw new TypeError(`The option ${option} of fromCsvFile must be ${what}.`);
}
