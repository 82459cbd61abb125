// `node convert.cjs <contender> <input> <output>`: filters and maps one file of orders into another, and prints what
// that took. It is plain JavaScript, so that no compiler's memory pads the figure.
const { once } = require('node:events');
const { createReadStream, createWriteStream } = require('node:fs');
const { open } = require('node:fs/promises');
const { extname } = require('node:path');
const { createInterface } = require('node:readline');
const { finished } = require('node:stream/promises');

const isPaid = (order) => order.status === 'paid';
const toRow = (order) => ({ id: order.id, customer: order.customer.name, cents: order.quantity * order.price });
const csvToRow = (order) => toRow({ ...order, customer: { name: order.customer } });
const CSV_COLUMNS = { id: 'number', quantity: 'number', price: 'number', placedAt: 'date' };

const contenders = {
  oncommit(input, output) {
    const { filter, map, pipeline, toJsonLinesFile, ...sources } = require('@oncommit/pipeline');
    const [source, convert] = {
      '.json': [sources.fromJsonFile(input), toRow],
      '.jsonl': [sources.fromJsonLinesFile(input), toRow],
      '.csv': [sources.fromCsvFile(input, { columns: CSV_COLUMNS }), csvToRow],
    }[extname(input)];
    const orders = pipeline('orders').from(source).pipe(filter(isPaid)).pipe(map(convert)).to(toJsonLinesFile(output));
    return () => orders.run();
  },

  /** The loop that Node's manual suggests. */
  'readline loop': (input, output) => async () => {
    const sink = createWriteStream(output, { flush: true });
    for await (const line of createInterface({ input: createReadStream(input), crlfDelay: Infinity })) {
      const order = JSON.parse(line);
      if (isPaid(order) && !sink.write(`${JSON.stringify(toRow(order))}\n`)) await once(sink, 'drain');
    }
    await finished(sink.end());
  },

  /** Tuned by hand: no promise and no write for each record. */
  'chunk loop': (input, output) => async () => {
    const sink = await open(output, 'w');
    let rest = '';
    for await (const chunk of createReadStream(input, 'utf8')) {
      const lines = (rest + chunk).split('\n');
      rest = lines.pop();
      let text = '';
      for (const line of lines) {
        const order = JSON.parse(line);
        if (isPaid(order)) text += `${JSON.stringify(toRow(order))}\n`;
      }
      await sink.writeFile(text);
    }
    await sink.sync();
    await sink.close();
  },
};

async function main([name, input, output]) {
  const convert = contenders[name](input, output);
  let peak = 0;
  const sample = () => (peak = Math.max(peak, process.memoryUsage.rss()));
  const sampler = setInterval(sample, 10);
  const start = performance.now();
  await convert();
  clearInterval(sampler);
  console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, megabytes: sample() / 2 ** 20 }));
}

void main(process.argv.slice(2));
