// `npm run chaos -- [outbox|durable] [--dialect postgres|mysql|sqlite] [--events 20000] [--runs 2000] [--seed N]
// [--no-crash]`. Each part starts a database server of its own, to crash it; with --no-crash it uses the tests' server.
// CHAOS_LOG=1 shows the children's logs.
import { parseArgs } from 'node:util';
import { runDurableChaos } from '../durable/chaos';
import { runChaos } from './chaos';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    dialect: { type: 'string', default: 'postgres' },
    events: { type: 'string', default: '20000' },
    'no-crash': { type: 'boolean', default: false },
    runs: { type: 'string', default: '2000' },
    seed: { type: 'string', default: String(Date.now() % 100_000) },
  },
});
const { dialect } = values;
const [events, runs, seed] = [Number(values.events), Number(values.runs), Number(values.seed)];
const shared = { dialect, seed, crash: !values['no-crash'] && dialect !== 'sqlite', log: console.log };

const PARTS = {
  async outbox() {
    console.log(`${events} ordered events on ${dialect}, seed ${seed}`);
    const { committed, faults } = await runChaos({ ...shared, events });
    console.log(`All ${committed} committed events were applied once, in commit order, through:`, faults);
  },
  async durable() {
    console.log(`${runs} runs of a durable function on ${dialect}, seed ${seed}`);
    const { ends, repeatedCalls, faults } = await runDurableChaos({ ...shared, runs });
    console.log('The books are right for every run:', ends, `with ${repeatedCalls} calls repeated, through:`, faults);
  },
};

async function main() {
  const known = Object.keys(PARTS);
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown) throw new Error(`Unknown part '${unknown}'. There are: ${known.join(', ')}.`);
  for (const name of positionals.length > 0 ? positionals : known) await PARTS[name]();
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
