// Finds a file's delimiter and header from its first rows. Where they could be read in two ways, it names the option.
import { CsvFileError, SourceFileError, type PipelineError } from '../errors.js';
import type { FileBytes } from '../sources/file-bytes.js';
import { foldName, type CsvSettings } from './options.js';
import { brokenQuotes, hasBrokenQuotes, isFilled, lineBreaksIn, rowsOf, type Dialect, type Row } from './rows.js';

export interface Layout {
  /** It starts at the line after the header. */
  readonly dialect: Dialect;
  readonly header: Row;
}

/** The first rows, as one delimiter splits them. */
interface Sample {
  readonly delimiter: string;
  readonly rows: readonly Row[];
  /** What ended it early. */
  readonly error?: PipelineError;
}

interface Reading {
  readonly delimiter: string;
  readonly header: Row;
  readonly body: readonly Row[];
  /** A row above the header, when nothing says that it may be skipped. */
  readonly title?: Row;
  readonly width: number;
  /** The share of the body that has the header's number of fields. */
  readonly fit: number;
}

const DELIMITERS = [',', ';', '\t'];
const SAMPLE_ROWS = 100;
/** Excel's way to state the delimiter. Saving such a file again may quote the line, or pad it. */
const SEP_LINE = /^"?sep=(.)"?[,;\t ]*$/i;

/** Undefined for an empty file of which no column is expected. */
export async function findLayout(file: FileBytes, settings: CsvSettings): Promise<Layout | undefined> {
  const { path, headerLine } = settings;
  const [first] = (await sampleOf(file, settings, ',', 1)).rows;
  const stated = first && SEP_LINE.exec(first.text)?.[1];
  const fromLine = headerLine ?? (first && stated ? first.line + 1 : 1);
  const known = settings.delimiter ?? stated;

  const samples: Sample[] = [];
  for (const delimiter of known ? [known] : DELIMITERS)
    samples.push(await sampleOf(file, settings, delimiter, fromLine));
  const [best, second] = samples.flatMap((sample) => readingOf(sample, settings) ?? []).sort(byMerit);
  if (!best) return refuseHeaderless(samples, settings, fromLine);

  const { delimiter, header, title, body } = best;
  if (second && best.width > 1 && byMerit(best, second) === 0) {
    const [one, other] = [delimiter, second.delimiter].map((each) => JSON.stringify(each));
    const problem = `can be split at ${one} or at ${other}. Set the option delimiter.`;
    throw new CsvFileError('AMBIGUOUS_CSV', path, header.line, problem);
  }
  if (title) {
    const problem =
      `looks like a title, and line ${header.line} like the header. Set the option headerLine to the header's line, ` +
      `as in { headerLine: ${header.line} }, or declare the columns.`;
    throw new CsvFileError('AMBIGUOUS_CSV', path, title.line, problem);
  }
  if (hasBrokenQuotes(header) && header.text.includes('\n')) throw brokenQuotes(path, header.line);
  // A tab is a space to the parser's trimming.
  const isSpaced = delimiter !== '\t' && areSpaced([header], delimiter) && areSpaced(body, delimiter);
  return { header, dialect: { delimiter, fromLine: header.line + lineBreaksIn(header.text) + 1, isSpaced } };
}

/** A header's names, up to the last that is not empty. A space before a name's quotes keeps the parser from seeing them. */
export function namesOf({ fields }: Row): string[] {
  const names = fields.map((field) =>
    field
      .trim()
      .replace(/^"(.*)"$/s, '$1')
      .trim(),
  );
  return names.slice(0, names.findLastIndex(isFilled) + 1);
}

async function sampleOf(file: FileBytes, settings: CsvSettings, delimiter: string, fromLine: number): Promise<Sample> {
  const rows: Row[] = [];
  try {
    for await (const more of rowsOf(file, settings, { delimiter, fromLine, isSpaced: false })) {
      if (rows.push(...more.slice(0, SAMPLE_ROWS - rows.length)) === SAMPLE_ROWS) break;
    }
  } catch (error) {
    // It may come from a wrong delimiter. If not, the run meets it again, after the records that are ahead of it.
    if (error instanceof CsvFileError || error instanceof SourceFileError) return { delimiter, rows, error };
    throw error;
  }
  return { delimiter, rows };
}

function readingOf({ delimiter, rows }: Sample, { columns, headerLine }: CsvSettings): Reading | undefined {
  const readFrom = (header: Row): Reading => {
    const body = rows.slice(rows.indexOf(header) + 1);
    const width = namesOf(header).length;
    const fits = (row: Row): boolean => row.fields.length >= width && widthOf(row) <= width && !hasBrokenQuotes(row);
    const table = [header, ...body];
    return { delimiter, header, body, width, fit: table.filter(fits).length / table.length };
  };
  const [first] = rows;
  if (!first || (headerLine !== undefined && first.line !== headerLine)) return undefined;
  if (columns.size > 0) {
    const possible = headerLine === undefined ? rows : [first];
    const headers = possible.filter((row) => missingFrom(row, columns).length === 0);
    // A row of metadata may happen to name the declared columns too.
    const header = headers.find((row) => !headers.includes(headerBelow(rows.slice(rows.indexOf(row))) as Row));
    return header && readFrom(header);
  }
  const header = headerLine === undefined ? headerBelow(rows) : undefined;
  return header ? { ...readFrom(header), title: first } : readFrom(first);
}

/** The row that looks more like the header than the first one does, if there is one. */
function headerBelow([first, ...rest]: readonly Row[]): Row | undefined {
  if (!first) return undefined;
  const width = widthOf(first);
  const isLone = first.fields.filter(isFilled).length === 1;
  // A title is narrower than the table under it. A lone cell may stand over any of its columns.
  const isWider = (row: Row): boolean => (isLone ? row.fields.filter(isFilled).length > 1 : widthOf(row) > width);

  return rest.find((row, index) => {
    const below = rest.slice(index + 1);
    const filled = row.fields.filter(isFilled);
    if (below.length === 0 || (isLone ? filled.every(isFigure) : filled.some(isFigure))) return false;
    if (isWider(row)) return below.filter(isWider).length * 2 >= below.length;
    // One that is as wide as the table shows by the gap after it, and by a row of words over a column of figures.
    const previous = rest[index - 1] ?? first;
    const followsGap = row.line > previous.line + lineBreaksIn(previous.text) + 1;
    const headsFigures = (field: string, column: number): boolean =>
      isFilled(field) && below.every(({ fields }) => isFigure(fields[column] ?? ''));
    return followsGap && index < 5 && filled.length === width && row.fields.some(headsFigures);
  });
}

/** A table of several columns comes first, since any file can be read as one column. */
function byMerit(a: Reading, b: Reading): number {
  return Number(b.width > 1) - Number(a.width > 1) || b.fit - a.fit || b.width - a.width;
}

function refuseHeaderless(
  samples: readonly Sample[],
  { path, columns, headerLine }: CsvSettings,
  line: number,
): undefined {
  const rows = samples.flatMap((sample) => (headerLine === undefined ? sample.rows : sample.rows.slice(0, 1)));
  const [closest] = rows.toSorted((a, b) => missingFrom(a, columns).length - missingFrom(b, columns).length);
  const missing = closest ? missingFrom(closest, columns) : [];
  const error = samples.find((sample) => sample.error)?.error;
  if (error && (!closest || missing.length === columns.size)) throw error;
  if (!closest && headerLine === undefined && columns.size === 0) return undefined;
  if (!closest || (headerLine !== undefined && closest.line !== headerLine)) {
    const advice = headerLine === undefined ? 'Check that the file is whole.' : 'Check the option headerLine.';
    throw new CsvFileError('INVALID_HEADER', path, line, `is empty, where the header should be. ${advice}`);
  }
  const problem =
    `lacks the declared column${missing.length > 1 ? 's' : ''} ${missing.map((name) => JSON.stringify(name)).join(', ')}. ` +
    'Check the names, or set the option headerLine or delimiter.';
  throw new CsvFileError('INVALID_HEADER', path, closest.line, problem);
}

function missingFrom(row: Row, columns: CsvSettings['columns']): string[] {
  const names = new Set(namesOf(row).map(foldName));
  return [...columns].filter(([folded]) => !names.has(folded)).map(([, { name }]) => name);
}

function widthOf({ fields }: Row): number {
  return fields.findLastIndex(isFilled) + 1;
}

/** A number or a date, roughly. */
function isFigure(field: string): boolean {
  return /^[-+(]?\d[\d\s.,:/)TZ+-]*$/.test(field.trim());
}

/** Whether each delimiter has a space after it, unless a quote or an empty field follows. */
function areSpaced(rows: readonly Row[], delimiter: string): boolean {
  const fields = rows.flatMap(({ text }) =>
    text
      .replace(/"[^"]*"/g, '"')
      .split(delimiter)
      .slice(1),
  );
  const bare = fields.filter((field) => field !== '' && !field.startsWith('"'));
  return bare.length > 0 && bare.every((field) => field.startsWith(' '));
}
