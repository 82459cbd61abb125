import type { Change, Changed, Impact } from '../../operations/operator.js';
import { statusesAffectedBy } from '../../operations/statuses.js';
import { counted } from '../../operations/wording.js';
import { filterOf, FILTERS, usageError } from '../input/arguments.js';
import type { Command, Invocation } from './invocation.js';
import { printable } from '../output/printable.js';

const DONE = { retry: 'Retried', cancel: 'Cancelled', purge: 'Deleted', restore: 'Put back' };
const VERBS = { retry: 'Retry', cancel: 'Cancel', purge: 'Delete for good' };

export const retry = changeCommand('retry', 'Run deliveries again: those named, or with --all the dead that match');
export const cancel = changeCommand('cancel', 'Cancel deliveries: those named, or with --all the waiting and dead');
export const pause = pauseCommand(true, "Stop every instance from taking a listener's deliveries");
export const resume = pauseCommand(false, 'Undo pause');

export const purge: Command = {
  about: 'Delete the deliveries that match: by default the completed and cancelled',
  options: [...FILTERS, 'tenant'],
  run: async (invocation) => conclude(invocation, 'purge', await changeAll(invocation, 'purge')),
};

export const restore: Command = {
  about: 'Put cancelled deliveries back, each at its own time',
  operands: '[ID...]',
  options: ['tenant'],
  async run(invocation) {
    if (invocation.operands.length === 0) throw usageError('Give restore the ids of cancelled deliveries.');
    return conclude(invocation, 'restore', await (await invocation.operator()).change('restore', invocation.operands));
  },
};

function changeCommand(change: Change, about: string): Command {
  return {
    about,
    operands: '[ID...]',
    options: ['all', ...FILTERS, 'tenant'],
    async run(invocation) {
      const { flags, operands: ids } = invocation;
      const isBulk = flags.all || FILTERS.some((option) => flags[option] !== undefined);
      if (isBulk === ids.length > 0) throw usageError(`Give ${change} either ids, or --all and filters.`);
      const changed = isBulk ? changeAll(invocation, change) : (await invocation.operator()).change(change, ids);
      return conclude(invocation, change, await changed);
    },
  };
}

async function changeAll(invocation: Invocation, change: Change | 'purge'): Promise<Changed> {
  const { flags, terminal } = invocation;
  const filter = filterOf(flags);
  const statuses = statusesAffectedBy(change, filter);
  const operator = await invocation.operator();
  // Retrying dead deliveries needs no confirmation. Any other change may undo what someone intended.
  const asks = !flags.yes && (change !== 'retry' || statuses.some((status) => status !== 'dead'));
  const impact = asks && change !== 'purge' ? await operator.impact(change, filter) : undefined;
  if (asks) {
    const given = FILTERS.filter((option) => option !== 'status' && flags[option] !== undefined);
    const scope = given.map((option) => ` with --${option} ${flags[option]}`).join(' and');
    const early = change === 'retry' && statuses.includes('pending') ? ', delayed ones ahead of their time' : '';
    await invocation.confirm(
      `${VERBS[change]} all ${statuses.join(' and ')} deliveries${scope} in ${invocation.place}${early}${impact ? describe(impact) : ''}?`,
    );
  }
  // A first batch that is all of the work needs no report of progress.
  let batches = 0;
  const onProgress = (count: number): void => {
    if (++batches > 1) terminal.progress(`${DONE[change]} ${counted(count, 'delivery')} so far`);
  };
  return operator.changeAll(change, filter, { onProgress, bounds: impact?.bounds });
}

function describe({ count, timers }: Impact): string {
  const timed = Object.values(timers).reduce((sum, each) => sum + each, 0);
  return ` (${counted(count, 'delivery')}${timed > 0 ? `, ${timed.toLocaleString('en')} of them timers or delayed` : ''})`;
}

function conclude(invocation: Invocation, change: keyof typeof DONE, changed: Changed): number {
  invocation.report(changed, () => `${DONE[change]} ${counted(changed.count, 'delivery')}.`);
  for (const refusal of changed.refusals) invocation.terminal.printError(`oncommit: ${printable(refusal)}`);
  return changed.refusals.length > 0 ? 1 : 0;
}

function pauseCommand(paused: boolean, about: string): Command {
  return {
    about,
    operands: 'LISTENER',
    async run(invocation) {
      const listener = invocation.operands[0] as string;
      await (await invocation.operator()).setPaused(listener, paused);
      invocation.report({ listener, paused }, () => `${paused ? 'Paused' : 'Resumed'} ${printable(listener)}.`);
    },
  };
}
