import type { RunSummary } from '@oncommit/durable';
import { RUN_STATUSES, type InspectedRun, type InspectedStep } from '@oncommit/durable/internal';
import { parseJson } from '../../http/exchange.js';
import { toPlain } from '../../operations/plain.js';
import { diagnoseRun, type RunObstacle } from '../../operations/run-diagnosis.js';
import { parseRunStatuses, RunOperator } from '../../operations/run-operator.js';
import { firstLine, formatDuration } from '../../operations/wording.js';
import { whole } from '../input/arguments.js';
import { printable } from '../output/printable.js';
import { columns, sections, withTenants, type Cell } from '../output/table.js';
import type { Command, Invocation } from './invocation.js';

export const functions: Command = {
  about: "Count each durable function's runs by status",
  options: ['tenant'],
  async run(invocation) {
    const found = await (await operatorOf(invocation)).functions();
    const head = ['FUNCTION', ...RUN_STATUSES.map((status) => status.toUpperCase())];
    const rows = found.map((counts) => [counts.function, ...RUN_STATUSES.map((status) => counts[status])]);
    invocation.report(found, () => (rows.length > 0 ? columns([head, ...rows]) : 'No durable function is recorded.'));
  },
};

export const runs: Command = {
  about: 'List the runs of durable functions, newest first',
  options: ['function', 'status', 'tenant', 'limit', 'before'],
  wording: {
    status: RUN_STATUSES.join(', '),
    before: "List those before this run's cursor: the next page",
  },
  async run(invocation) {
    const { flags, terminal } = invocation;
    const search = { function: flags.function, statuses: flags.status && parseRunStatuses(flags.status) };
    const limit = whole(flags, 'limit', 1, 1000) ?? 50;
    const found = await (await operatorOf(invocation)).list(search, limit, flags.before);
    const table = withTenants([['FUNCTION', 'ID', 'STATUS', 'AGE', 'TOOK'], ...found.map(rowOf)], found);
    invocation.report(found, () => (found.length > 0 ? columns(table) : 'No run matches.'));
    if (found.length === limit) terminal.printError(`There may be more. Add --before ${found.at(-1)?.cursor}`);
  },
};

export const showRun: Command = {
  about: 'Show one run: its input, its steps, and why it is not moving',
  operands: 'FUNCTION ID',
  options: ['tenant'],
  async run(invocation) {
    const run = await (await operatorOf(invocation)).show(...addressOf(invocation));
    const obstacles = await diagnoseRun(await invocation.outbox(), run);
    invocation.report(toPlain({ ...run, obstacles }), () => describe(run, obstacles));
  },
};

export const retryRun: Command = {
  about: 'Let a stuck run try again now',
  operands: 'FUNCTION ID',
  options: ['tenant'],
  async run(invocation) {
    await (await operatorOf(invocation)).retry(...addressOf(invocation));
    conclude(invocation, 'Retried');
  },
};

export const cancelRun: Command = {
  about: 'Stop a run for good, and undo its steps',
  operands: 'FUNCTION ID',
  options: ['tenant', 'reason'],
  async run(invocation) {
    const operator = await operatorOf(invocation);
    const { status } = await operator.show(...addressOf(invocation));
    const effects = 'Its children are cancelled, its steps are undone, and it cannot be resumed.';
    await invocation.confirm(`Cancel the ${status} ${titleOf(invocation)} in ${invocation.place}? ${effects}`);
    await operator.cancel(...addressOf(invocation), invocation.flags.reason);
    conclude(invocation, 'Cancelled');
  },
};

export const signalRun: Command = {
  about: "Answer a run's wait",
  operands: 'FUNCTION ID EVENT',
  options: ['tenant', 'payload'],
  async run(invocation) {
    const { flags, operands } = invocation;
    const event = operands[2] as string;
    const payload = flags.payload === undefined ? undefined : parseJson(flags.payload, '--payload');
    const operator = await operatorOf(invocation);
    await operator.show(...addressOf(invocation));
    await invocation.confirm(
      `Send ${event} to the ${titleOf(invocation)} in ${invocation.place}? The run then goes on.`,
    );
    await operator.signal(...addressOf(invocation), event, payload);
    conclude(invocation, `Sent ${event} to`);
  },
};

async function operatorOf(invocation: Invocation): Promise<RunOperator> {
  return new RunOperator(await invocation.outbox());
}

function addressOf({ operands }: Invocation): [fn: string, id: string] {
  return operands.slice(0, 2) as [string, string];
}

function titleOf(invocation: Invocation): string {
  const [fn, id] = addressOf(invocation);
  return `run ${id} of ${fn}`;
}

function conclude(invocation: Invocation, done: string): void {
  const [fn, id] = addressOf(invocation);
  invocation.report({ function: fn, id }, () => printable(`${done} the ${titleOf(invocation)}.`));
}

function rowOf({ function: fn, id, status, createdAt, finishedAt }: RunSummary): Cell[] {
  return [
    fn,
    id,
    status,
    formatDuration(Date.now() - +createdAt),
    finishedAt && formatDuration(+finishedAt - +createdAt),
  ];
}

function describe(run: InspectedRun, obstacles: readonly RunObstacle[]): string {
  const { parent, steps, error } = run;
  const facts = columns([
    ['Function', run.function],
    ['Run', run.id],
    ...(run.tenant === undefined ? [] : [['Tenant', run.tenant]]),
    ['Status', run.status],
    ['Parent', parent && `${parent.function} ${parent.id}`],
    ['Created', run.createdAt.toISOString()],
    ['Ended', run.finishedAt?.toISOString()],
  ]);
  const json = (value: unknown): string | undefined =>
    value === undefined ? undefined : JSON.stringify(toPlain(value), null, 2);
  const head = ['STEP', 'KIND', 'STATUS', 'ATTEMPTS', 'DUE', 'DETAIL'];
  return sections(facts, {
    'Why it is not moving': obstacles
      .map(({ message, deliveryId }) => printable(`${message} See delivery ${deliveryId}.`))
      .join('\n'),
    Error: error?.message,
    Steps: steps.length > 0 ? columns([head, ...steps.map(stepRowOf)]) : undefined,
    Input: json(run.input),
    Progress: json(run.progress),
    Output: json(run.output),
  });
}

function stepRowOf({ name, kind, status, attempts, dueAt, error, awaits, children, result }: InspectedStep): Cell[] {
  const detail =
    error?.message ??
    (awaits && `waits for ${awaits.join(' or ')}`) ??
    children?.map(({ fn, status, count }) => `${count} ${status} of ${fn}`).join(', ') ??
    (result === undefined ? undefined : JSON.stringify(toPlain(result)));
  return [name, kind, status, attempts, dueAt?.toISOString(), detail && firstLine(detail, 70)];
}
