// Each conversion is a fresh process, so that its peak memory is its own.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { interleave, report } from '../harness';

const [SMALL, LARGE] = [100_000, 1_000_000];

function orderOf(id) {
  const customer = { name: `Customer ${id % 5000}`, city: ['Lyon', 'Zürich', 'Porto'][id % 3] };
  const status = id % 10 === 0 ? 'cancelled' : 'paid';
  return {
    id,
    status,
    customer,
    quantity: 1 + (id % 7),
    price: 100 + (id % 9000),
    placedAt: new Date(id * 1000),
  };
}

const csvRowOf = ({ id, status, customer, quantity, price, placedAt }) =>
  [id, status, `"${customer.name}"`, customer.city, quantity, `${price},50`, placedAt.toISOString()].join(';');

/** What comes before, between and after the records, and how one is written. */
const FORMATS: Record<string, any[]> = {
  '.json': ['[', ',\n', ']\n', JSON.stringify],
  '.jsonl': ['', '\n', '\n', JSON.stringify],
  '.csv': ['id;status;customer;city;quantity;price;placedAt\r\n', '\r\n', '\r\n', csvRowOf],
};

function writeOrders(path, count) {
  const [start, between, end, write] = FORMATS[extname(path)];
  for (let first = 0; first < count; first += 10_000) {
    const orders = Array.from({ length: 10_000 }, (_, offset) => write(orderOf(first + offset)));
    appendFileSync(path, (first === 0 ? start : between) + orders.join(between));
  }
  appendFileSync(path, end);
  return path;
}

function convert(contender, input) {
  const output = `${input}.out`;
  const figures = JSON.parse(
    execFileSync(process.execPath, [join(__dirname, 'convert.cjs'), contender, input, output], { encoding: 'utf8' }),
  );
  const digest = createHash('sha1').update(readFileSync(output)).digest('hex');
  rmSync(output);
  return { ...figures, digest };
}

async function rate(title, directory) {
  const input = writeOrders(join(directory, 'rate.jsonl'), LARGE);
  const digests = new Set();
  const contenders = ['oncommit', 'readline loop', 'chunk loop'].map((name) => ({
    name,
    call() {
      const { seconds, digest } = convert(name, input);
      if (digests.add(digest).size > 1) throw new Error(`The output of ${name} differs`);
      return LARGE / seconds;
    },
  }));
  const samples = await interleave(contenders, 'convert', {}, { rounds: 5, warmUp: 0 });
  report(title, samples, { unit: 'records/s', target: 'at least 0.8x' });
}

async function memory(title, directory, extension) {
  const sizes = [LARGE, SMALL].map((count) => {
    const input = writeOrders(join(directory, `${count}.${extension}`), count);
    return { name: `${count.toLocaleString('en')} records`, call: () => convert('oncommit', input).megabytes };
  });
  const samples = await interleave(sizes, 'convert', {}, { rounds: 3, warmUp: 0 });
  report(title, samples, { unit: 'MiB', subject: sizes[0].name, target: 'at most 1.5x' });
}

const cases = {
  'Rate: 1,000,000 records, JSON Lines to JSON Lines': rate,
  'Peak memory: from JSON Lines': (title, directory) => memory(title, directory, 'jsonl'),
  'Peak memory: from a JSON array': (title, directory) => memory(title, directory, 'json'),
  'Peak memory: from CSV': (title, directory) => memory(title, directory, 'csv'),
};

export default async function (wanted) {
  for (const [title, measure] of Object.entries(cases).filter(([title]) => wanted(title))) {
    const directory = mkdtempSync(join(tmpdir(), 'oncommit-'));
    await measure(title, directory).finally(() => rmSync(directory, { recursive: true }));
  }
}
