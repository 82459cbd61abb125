import { decodeValue } from '@oncommit/outbox/internal';
import { FATES, FEE, HOUSE } from './transfers';

const STEPS = ['debit', 'credit', 'fee'];

/** Compares the books of the database and the bank with the plan. Gives what is wrong, and how the runs ended. */
export async function audit({ query }, bank, transfers) {
  const runs = byRun(
    await query(`SELECT run_id AS run, status, outcome FROM oncommit_durable_runs WHERE fn = 'transfer'`),
  );
  const ledger = byRun(await query('SELECT run, step FROM ledger ORDER BY id'));
  const notes = byRun(await query('SELECT run, note FROM notes'));
  const calls = byRun(bank.calls);
  const problems = [];
  const ends = { completed: 0, failed: 0, cancelled: 0 };
  const balances = new Map();
  const move = (account, cents) => balances.set(account, (balances.get(account) ?? 0) + cents);

  for (const transfer of transfers) {
    const { id, fate, from, to, cents } = transfer;
    const [run] = runs(id);
    // MySQL gives the status as bytes.
    const status = String(run?.status ?? 'missing');
    const books = {
      transfer,
      status,
      outcome: run?.outcome && decodeValue(run.outcome),
      steps: ledger(id).map(({ step }) => step),
      notes: notes(id).map(({ note }) => note),
      calls: calls(id),
      charges: bank.chargesOf(id),
    };
    for (const check of [checkEnd, checkSteps, checkNotes, checkBank]) {
      for (const problem of check(books)) problems.push(`Run ${id} (${fate}, ${status}) ${problem}`);
    }
    ends[status]++;
    if (status !== 'completed') continue;
    move(from, -cents);
    move(to, cents - FEE);
    move(HOUSE, FEE);
  }

  for (const { id, cents } of await query('SELECT id, cents FROM accounts')) {
    const due = balances.get(id) ?? 0;
    if (cents !== due) problems.push(`Account ${id} has ${cents}, and the completed runs make it ${due}`);
  }
  const distinct = (valueOf) => new Set(bank.calls.map(valueOf)).size;
  const uses = distinct(({ run, operation, key }) => `${run} ${operation} ${key}`);
  if (distinct(({ key }) => key) !== uses) problems.push('Different calls shared a key');
  return { problems, ends, repeatedCalls: bank.calls.length - uses };
}

function* checkEnd({ transfer, status, outcome }) {
  const end = status === 'failed' ? outcome.message : status;
  if (!FATES[transfer.fate].ends.includes(end)) yield `ended as '${end}'`;
  if (status === 'completed' && outcome.approved !== transfer.id) yield `got the signal of run ${outcome.approved}`;
}

function* checkSteps({ transfer, status, steps }) {
  const isWhole = status === 'completed' || transfer.fate === 'failing at the end';
  for (const step of STEPS) {
    const [done, undone] = [times(steps, step), times(steps, `undo ${step}`)];
    const isDue = isWhole || (status === 'failed' && step === 'debit');
    if (done > 1 || (isDue && done === 0)) yield `has '${step}' ${done} times`;
    if (undone !== (status === 'completed' ? 0 : done))
      yield `has '${step}' ${done} times and its undo ${undone} times`;
  }
  if (steps.includes('undo debit') && steps.indexOf('undo credit') > steps.indexOf('undo debit'))
    yield `was undone out of order: ${steps.join(', ')}`;
}

/** What a step publishes and a run's end are each heard once, and a cancellation that was accepted holds. */
function* checkNotes({ status, steps, notes }) {
  const due = ['started', status];
  if (steps.includes('debit')) due.push('debit announced');
  if (status === 'cancelled') due.push('cancel accepted');
  if (`${notes.sort()}` !== `${due.sort()}`) yield `has the notes '${notes}', and not '${due}'`;
}

function* checkBank({ status, outcome, calls, charges }) {
  const keysOf = (name) => new Set(calls.filter(({ operation }) => operation === name).map(({ key }) => key)).size;
  for (const name of ['charge', 'refund', 'receipt'])
    if (keysOf(name) > 1) yield `used ${keysOf(name)} keys for '${name}'`;
  const due = status === 'completed' ? [outcome.chargeKey] : [];
  if (`${charges}` !== `${due}`) yield `has the charges '${charges}' at the bank, and not '${due}'`;
  if (status === 'completed' && keysOf('receipt') === 0) yield 'sent no receipt';
}

const times = (list, wanted) => list.filter((each) => each === wanted).length;

function byRun(rows) {
  const groups = [];
  for (const row of rows) (groups[row.run] ??= []).push(row);
  return (id) => groups[id] ?? [];
}
