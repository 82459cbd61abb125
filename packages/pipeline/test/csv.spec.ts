import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fromCsvFile, pipeline, toArray } from '@oncommit/pipeline';
import fc from 'fast-check';

const directory = mkdtempSync(join(tmpdir(), 'oncommit-'));
const path = join(directory, 'data.csv');
afterAll(() => rmSync(directory, { recursive: true }));

/** The records, the rows that were skipped, and the error that stopped the run. */
async function run(content, options?) {
  writeFileSync(path, content);
  const [records, skipped]: any[][] = [[], []];
  const onError = (error, text) => (skipped.push([error.line, error.code, text]), 'skip' as const);
  const running = pipeline('read').from(fromCsvFile(path, options)).to(toArray(records)).run({ onError });
  return { records, skipped, error: await running.then(() => undefined).catch(({ cause }) => cause) };
}

async function read(content, options?) {
  const { records, ...trouble } = await run(content, options);
  expect(trouble).toEqual({ skipped: [], error: undefined });
  return records;
}

const refusal = (code, line, advice) => ({ error: { code, line, message: expect.stringContaining(advice) } });

const ROWS = [
  ['id', 'name', 'note'],
  ['007', 'Zoë', 'a, b; "c"\n\nd'],
  ['8', ' 山田', ''],
];
const RECORDS = [
  { id: '007', name: 'Zoë', note: 'a, b; "c"\n\nd' },
  { id: '8', name: ' 山田', note: '' },
];
const quote = (field) => `"${field.replaceAll('"', '""')}"`;
const csv = (rows, delimiter = ',', end = '\n') =>
  rows.map((row) => row.map((each) => (/^ |[,;\t"\n]/.test(each) ? quote(each) : each)).join(delimiter) + end).join('');
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

describe.each([',', ';', '\t'])('a file split at %j', (delimiter) => {
  const text = csv(ROWS, delimiter);
  const body = csv(ROWS.slice(1), delimiter);

  it.each([
    ['as it is', text],
    ['with a byte-order mark', `\ufeff${text}`],
    ['in UTF-16LE', utf16(text)],
    ['in UTF-16BE', utf16(text).swap16()],
    ['with CRLF', text.replaceAll('\n', '\r\n')],
    ['with CR', text.replaceAll('\n', '\r')],
    ['with no final newline', text.slice(0, -1)],
    ['with a sep= line', `\ufeffsep=${delimiter}\r\n${text}`],
    ['with a quoted sep= line', `"sep=${delimiter}"\n${text}`],
    ['with empty rows', `\n${csv(ROWS, delimiter, `\n${delimiter.repeat(2)}\n \n`)}`],
    ['with a delimiter at the end of each row', csv(ROWS, delimiter, `${delimiter}\n`)],
    [
      'with an empty first column',
      csv(
        ROWS.map((row) => ['', ...row]),
        delimiter,
      ),
    ],
    ['with spaces around names', `${[' id ', ' "name" ', '"note "'].join(delimiter)}\n${body}`],
    ['with every field quoted', ROWS.map((row) => row.map(quote).join(delimiter)).join('\n')],
  ])('gives the same records %s', async (_, content) => {
    expect(await read(content)).toStrictEqual(RECORDS);
    expect(await read(content, { columns: ['name'] })).toStrictEqual(RECORDS);
  });

  it('gives declared columns their declared spelling', async () => {
    const content = `${['ID', 'Name', 'note'].join(delimiter)}\n${body}`;
    expect(await read(content, { columns: ['id', 'name'] })).toStrictEqual(RECORDS);
  });

  it.each([
    ['a title', 'Customers\n', 2],
    ['a title with a comma', 'Customers, all of them\n\n', 3],
    ['a padded title', `Customers${delimiter.repeat(2)}\n`, 2],
    ['a centred title', `${delimiter}Customers${delimiter}\n`, 2],
    ['a title with quotes', '"Best" customers\n', 2],
    [
      'metadata',
      csv(
        [
          ['Name', 'Export'],
          ['Day', '2026-03-04'],
          ['Rows', '2'],
          ['By', 'me'],
        ],
        delimiter,
      ),
      5,
    ],
    ['a title as wide as the table', `${['Customers', 'March', '2026'].join(delimiter)}\n\n`, 3],
  ])('skips %s only when told which row is the header', async (_, title, headerLine) => {
    expect(await read(title + text, { columns: ['name'] })).toEqual(RECORDS);
    expect(await read(title + text, { headerLine })).toEqual(RECORDS);
    expect(await run(title + text)).toMatchObject({
      records: [],
      ...refusal('AMBIGUOUS_CSV', 1, `{ headerLine: ${headerLine} }`),
    });
  });

  it('reads back any text, with the line of each record, wherever a chunk ends', async () => {
    const field = fc.string({ unit: fc.constantFrom(...'ab ,;\t"\né😀'), maxLength: 8 });
    const table = fc.array(fc.tuple(field, field), { minLength: 1, maxLength: 5 });
    const property = fc.asyncProperty(table, fc.nat(60), async (pairs, shift) => {
      const rows = [['x'.repeat(65_536 - 12 - shift), '', ''], ...pairs.map((pair) => ['k', ...pair])];
      const content = csv([['a', 'b', 'c'], ...rows], delimiter);
      const { records, skipped } = await run(`${content}short`.replaceAll('\n', '\r\n'));
      expect(records).toEqual(rows.map(([a, b, c]) => ({ a, b, c })));
      expect(skipped).toEqual([[content.split('\n').length, 'INVALID_CSV', 'short']]);
    });
    await fc.assert(property, { seed: 19, numRuns: 8 });
  });
});

describe('the layout of a file', () => {
  it.each([
    ['name\nSmith, John\nDoe\nRoe\n', [{ name: 'Smith, John' }, { name: 'Doe' }, { name: 'Roe' }]],
    ['price\n1,5\n2,5\n', [{ price: '1,5' }, { price: '2,5' }]],
    ['id;size;price, EUR\n1;5" disk;1,5\n', [{ id: '1', size: '5" disk', 'price, EUR': '1,5' }]],
    [
      'id, name\n1, "Doe, Jane"\n2,"Roe"\n',
      [
        { id: '1', name: 'Doe, Jane' },
        { id: '2', name: 'Roe' },
      ],
    ],
    [',name\n0,Roe\n', [{ 'column 1': '0', name: 'Roe' }]],
    ['sep=|\na|b,c\n1|2,3\n', [{ a: '1', 'b,c': '2,3' }]],
    ['__proto__,b\n1,2\n', [JSON.parse('{"__proto__":"1","b":"2"}')]],
    ['a,b\n', []],
    ['', []],
  ])('is found in %j', async (content, records) => expect(await read(content)).toStrictEqual(records));

  it.each([
    ['a;b,c\n1;2,3\n', {}, refusal('AMBIGUOUS_CSV', 1, 'option delimiter')],
    ['Title\nid,nmae\n1,2\n', { columns: ['id', 'name'] }, refusal('INVALID_HEADER', 2, 'column "name"')],
    ['', { columns: ['id'] }, refusal('INVALID_HEADER', 1, 'is empty')],
    ['Title\n\na,b\n', { headerLine: 2 }, refusal('INVALID_HEADER', 2, 'headerLine')],
    ['id,ID\n1,2\n', { columns: ['id'] }, refusal('INVALID_HEADER', 1, '"id" twice')],
    [Buffer.from('größe,b\n', 'latin1'), { columns: ['größe'] }, refusal('INVALID_ENCODING', 1, 'encoding')],
    [Buffer.from('a,b\n1,2\n3,ö\n', 'latin1'), {}, refusal('INVALID_ENCODING', 3, 'encoding')],
    ['PK\x03\x04', {}, refusal('INVALID_ENCODING', 1, 'save it as CSV')],
    ['a,b\n1,2\n3,"x\n4,y\n', {}, refusal('INVALID_CSV', 3, 'not closed')],
    ['a,b\n1,2\n3,"x\n4,"y"\n5,z\n', {}, refusal('INVALID_CSV', 3, 'not closed')],
    [`a,b\n1,2\n3,${'x'.repeat(30)}\n`, { maxRecordSize: 20 }, refusal('RECORD_TOO_LARGE', 3, 'maxRecordSize')],
  ])('stops the run for %j, whatever onError says', async (content, options, expected) => {
    expect(await run(content, options)).toMatchObject(expected);
  });

  it('follows the options', async () => {
    const content = Buffer.from('"Title\na;b,c\n1;2,ö\n', 'latin1');
    const options = { delimiter: ';', headerLine: 2, encoding: 'windows-1252' };
    expect(await read(content, options)).toEqual([{ a: '1', 'b,c': '2,ö' }]);
  });

  it('lets each bad row be skipped, with its line and text', async () => {
    const content = 'sep=,\nn,t\n1,"two\nlines"\n\n2,a,b\n3\n4,"a"b\nn,t\nx,y\n5,z\n';
    expect(await run(content, { columns: { n: 'number' } })).toEqual({
      records: [
        { n: 1, t: 'two\nlines' },
        { n: 5, t: 'z' },
      ],
      skipped: [
        [6, 'INVALID_CSV', '2,a,b'],
        [7, 'INVALID_CSV', '3'],
        [8, 'INVALID_CSV', '4,"a"b'],
        [9, 'INVALID_CSV', 'n,t'],
        [10, 'INVALID_VALUE', 'x,y'],
      ],
    });
  });

  it.each([
    [{ colums: [] }, 'colums'],
    [{ columns: { a: 'integer' } }, 'columns.a'],
    [{ columns: ['a', 'A'] }, 'letter case'],
    [{ delimiter: '"' }, 'delimiter'],
    [{ headerLine: 0 }, 'headerLine'],
    [{ decimal: 'comma' }, 'decimal'],
    [{ dateOrder: 'dmy' }, 'dateOrder'],
    [{ firstYear: 50 }, 'firstYear'],
    [{ timeZone: 'Berlin' }, 'timeZone'],
  ])('refuses the options %j', (options: any, message) => expect(() => fromCsvFile(path, options)).toThrow(message));
});

describe('a declared column', () => {
  const fileOf = (values) => csv([['id', 'v'], ...values.map((value) => ['1', value])]);
  async function expectValues(type, expected: Record<string, unknown>, options = {}) {
    const values = Object.keys(expected);
    const records = await read(fileOf(values), { columns: { v: type }, ...options });
    const shown = records.map(({ v }, index) => [values[index], v?.toISOString?.().replace(':00.000Z', '') ?? v]);
    expect(Object.fromEntries(shown)).toEqual(expected);
  }
  async function expectInvalid(type, values, options = {}) {
    const { records, skipped } = await run(fileOf(values), { columns: { v: type }, ...options });
    expect(records).toEqual([]);
    expect(skipped.map(([, code]) => code)).toEqual(values.map(() => 'INVALID_VALUE'));
  }

  it('reads numbers as people write them', async () => {
    const spellings = [
      '1234.5',
      '1234,5',
      '1,234.5',
      '1.234,5',
      '1 234,5',
      '1\u202f234,50',
      "1'234.5",
      '1.2345E3',
      '１２３４．５',
    ];
    await expectValues('number', Object.fromEntries(spellings.map((text) => [text, 1234.5])));
    await expectValues('number', { '-1,5': -1.5, '−1.5': -1.5, '(1.50)': -1.5, '1,5-': -1.5, ' +7 ': 7, '': null });
    await expectValues('number', {
      '0,125': 0.125,
      '.5': 0.5,
      '1.234.567': 1234567,
      '1,23,456': 123456,
      '1.234e3': 1234,
    });
    await expectValues('number', { '1,234': 1234, '1.234': 1.234 }, { decimal: '.' });
    await expectValues('number', { '1,234': 1.234, '1.234': 1234 }, { decimal: ',' });
  });

  it('refuses what is no number', async () => {
    await expectInvalid('number', ['n/a', '-', '.', '1,2,3', '12 34', '5%', '$5', '0x10', 'Infinity', '1e999', '--1']);
    await expectInvalid('number', ['9007199254740993', '1.234 567']);
    await expectInvalid('number', ['1.5'], { decimal: ',' });
  });

  it('reads dates as people write them', async () => {
    const spellings = ['2026-03-24', '2026/3/24', '20260324', '24/03/2026', '3/24/2026', '24.3.2026', '24-03-2026'];
    spellings.push('24 Mar 2026', '24-MAR-2026', 'March 24, 2026', 'Tuesday, 24th March 2026');
    await expectValues('date', Object.fromEntries(spellings.map((text) => [text, '2026-03-24T00:00'])));
    await expectValues('date', {
      '03.04.2026': '2026-04-03T00:00',
      '04/04/2026': '2026-04-04T00:00',
      '2026-03-24 14:05': '2026-03-24T14:05',
      '3/24/2026 12:05 AM': '2026-03-24T00:05',
      '3/24/2026, 2:05:00 PM': '2026-03-24T14:05',
      '2026-03-24T14:05:06.5-05:30': '2026-03-24T19:35:06.500Z',
      'Tue, 24 Mar 2026 14:05:00 +0100': '2026-03-24T13:05',
      '': null,
    });
    await expectValues('date', { '03/04/2026': '2026-04-03T00:00' }, { dateOrder: 'DMY' });
    const american = { '03/04/2026': '2026-03-04T00:00', '3/4/49': '2049-03-04T00:00', '4-Mar-50': '1950-03-04T00:00' };
    await expectValues('date', american, { dateOrder: 'MDY', firstYear: 1950 });
  });

  it("reads local times in the file's time zone", async () => {
    const options = { timeZone: 'Europe/Berlin' };
    const times = {
      '2026-01-15': '2026-01-14T23:00',
      '2026-03-29 01:30': '2026-03-29T00:30',
      '2026-03-29 03:30': '2026-03-29T01:30',
      '2026-07-01T12:00Z': '2026-07-01T12:00',
    };
    await expectValues('date', times, options);
    await expectInvalid('date', ['2026-03-29 02:30', '2026-10-25 02:30'], options);
  });

  it('refuses what is no date', async () => {
    await expectInvalid('date', [
      '2026-02-30',
      '13/13/2026',
      '46105',
      'soon',
      '2026-03',
      '2026-03-24 25:00',
      '1 Foo 2026',
    ]);
    await expectInvalid('date', ['3/24/2026'], { dateOrder: 'DMY' });
  });

  it.each([
    ['number', '1,234', 'decimal'],
    ['number', '-12.345', 'decimal'],
    ['date', '03/04/2026', 'dateOrder'],
    ['date', '24/03/26', 'dateOrder'],
    ['date', '4-Mar-26', 'firstYear'],
  ])('never guesses the %s %s, nor lets it be skipped', async (type, value, option) => {
    const { records, error } = await run(fileOf(['', value, '']), { columns: { v: type } });
    expect(records).toEqual([{ id: '1', v: null }]);
    expect(error).toMatchObject({ code: 'AMBIGUOUS_CSV', file: path, line: 3, column: 'v' });
    expect(error.message).toMatch(new RegExp(`"${value}".* Set the option ${option}`));
  });
});
