// Each contender runs in a process of its own, so that no one pays for another's async hooks or garbage. Rounds are
// interleaved, and each figure is the median of the ratios within a round, so drift in the machine cancels out.
import { once } from 'node:events';
import { join } from 'node:path';
import { forkTs } from '../support/processes';
import { buildCommit } from '../support/releases';
import { isProxied, routeSettings } from './network';

const root = join(__dirname, '..', '..');

/** The round trips of one operation, for each list of samples that `interleave` gave. */
const tripsOfSamples = new WeakMap();

/** The contenders as they are, or with BENCH_AGAINST=<commit> only ours, beside its twin on that commit's build. */
export function orAgainstCommit(definitions) {
  const commit = process.env.BENCH_AGAINST;
  if (!commit) return definitions;
  const { oncommit } = definitions;
  return { oncommit, [`oncommit at ${commit}`]: { ...structuredClone(oncommit), commit } };
}

/** In a contender's process: answers the driver's calls. `setUp` resolves to the scenarios, and an optional `close`. */
export async function serve(setUp) {
  const scenarios = await setUp(JSON.parse(process.argv[2]));
  process.on('message', async ({ scenario, parameters }: any) => {
    if (scenario) process.send!({ value: await scenarios[scenario](parameters) });
  });
  process.on('disconnect', async () => {
    await scenarios.close?.();
    process.exit(0);
  });
  process.send!({ ready: true });
}

/**
 * In a contender's process: starts counting round trips, and gives the function that stops, which takes the number of
 * operations done. Without it, a scenario's round trips are counted as one operation.
 */
export async function countTrips() {
  const mark = async (message) => {
    if (!isProxied || !process.send) return;
    process.send(message);
    await once(process, 'message');
  };
  await mark({ mark: 'start' });
  return (operations) => mark({ mark: 'stop', operations });
}

/** Operations a second, from `concurrency` loops that run for `ms`. */
export async function rateOf(operation, { concurrency = 1, ms = 100 } = {}) {
  const stopCounting = await countTrips();
  const start = performance.now();
  let count = 0;
  const loop = async () => {
    while (performance.now() - start < ms) await operation(count++);
  };
  await Promise.all(Array.from({ length: concurrency }, loop));
  const rate = (count * 1000) / (performance.now() - start);
  await stopCounting(count);
  return rate;
}

async function start(name, { file, settings = {}, execArgv = [], commit }) {
  const built = commit ? await buildCommit(commit) : root;
  const network = await routeSettings(settings);
  const child = forkTs(file, [network.json], { execArgv, env: { ONCOMMIT_BUILT: built } });
  const exited = once(child, 'exit').finally(network.close);
  const answer = async () => {
    const [message] = await Promise.race([once(child, 'message'), exited]);
    if (typeof message !== 'object' || message === null) throw new Error(`The contender ${name} exited`);
    return message;
  };
  await answer();
  const contender = {
    name,
    /** The round trips of one operation in the last call. */
    trips: 0,
    async call(scenario, parameters) {
      let before = network.roundTrips();
      let trips;
      child.send({ scenario, parameters });
      let message;
      while ((message = await answer()).mark) {
        if (message.mark === 'start') before = network.roundTrips();
        else trips = (network.roundTrips() - before) / message.operations;
        child.send({});
      }
      contender.trips = trips ?? network.roundTrips() - before;
      return message.value;
    },
    stop: () => (child.connected && child.disconnect(), exited),
  };
  return contender;
}

/** Starts `{ name: { file, settings } }`, runs `body` with the contenders, and stops them. */
export async function withContenders(definitions, body) {
  const contenders: any[] = [];
  try {
    for (const [name, definition] of Object.entries(definitions)) contenders.push(await start(name, definition as any));
    return await body(contenders);
  } finally {
    await Promise.all(contenders.map((contender) => contender.stop()));
  }
}

/** Runs one scenario on every contender in turn, starting each round one further on. Gives `{ name: samples }`. */
export async function interleave(contenders, scenario, parameters = {}, { rounds = 40, warmUp = 5 } = {}) {
  const samples = Object.fromEntries(contenders.map(({ name }) => [name, [] as number[]]));
  for (const values of Object.values(samples)) tripsOfSamples.set(values, []);
  for (let round = 0; round < warmUp + rounds; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const contender = contenders[(round + turn) % contenders.length];
      const value = await contender.call(scenario, parameters);
      if (round < warmUp) continue;
      samples[contender.name].push(value);
      tripsOfSamples.get(samples[contender.name]).push(contender.trips ?? 0);
    }
  }
  return samples;
}

export function quantile(values, share) {
  const sorted = [...values].sort((a, b) => a - b);
  const position = (sorted.length - 1) * share;
  const below = sorted[Math.floor(position)];
  return below + (sorted[Math.ceil(position)] - below) * (position % 1);
}

/** Prints each contender's median and round trips, and the median and quartiles of `subject`'s ratio to it. */
export function report(title, samples, { unit = '/s', subject = 'oncommit', target = '' } = {}) {
  console.log(`\n${title}${target && `  (target: ${target})`}`);
  const width = Math.max(...Object.keys(samples).map((name) => name.length));
  for (const [name, values] of Object.entries<number[]>(samples)) {
    const median = quantile(values, 0.5);
    const figure = median.toLocaleString('en', { maximumFractionDigits: median < 100 ? 2 : 0 }).padStart(11);
    const ratios = values.map((value, round) => samples[subject][round] / value);
    const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share).toFixed(2));
    const ratio = name === subject ? '' : `   ${subject} is ${middle}x (${low} to ${high})`;
    const trips = quantile(tripsOfSamples.get(values) ?? [0], 0.5);
    const counted = trips > 0 ? `   ${Number(trips.toPrecision(3))} round trips` : '';
    console.log(`  ${name.padEnd(width)} ${figure} ${unit}${counted}${ratio}`);
  }
}
