// `npm run chaos -- [--dialect postgres|mysql|sqlite] [--events 20000] [--seed N] [--no-crash]`. The run starts a
// database server of its own, to crash it; with --no-crash it uses the tests' server. CHAOS_LOG=1 shows the children's logs.
import { parseArgs } from 'node:util';
import { runChaos } from './chaos';

const { values } = parseArgs({
  options: {
    dialect: { type: 'string', default: 'postgres' },
    events: { type: 'string', default: '20000' },
    'no-crash': { type: 'boolean', default: false },
    seed: { type: 'string', default: String(Date.now() % 100_000) },
  },
});
const [events, seed] = [Number(values.events), Number(values.seed)];
const crash = !values['no-crash'] && values.dialect !== 'sqlite';

console.log(`${events} ordered events on ${values.dialect}, seed ${seed}`);
runChaos({ dialect: values.dialect, events, seed, crash, log: console.log }).then(
  ({ committed, faults }) => {
    console.log(`All ${committed} committed events were applied once, in commit order, through:`, faults);
  },
  (error) => {
    console.error(error);
    process.exitCode = 1;
  },
);
