import { toPlain } from '../../operations/plain.js';
import { ScheduleOperator, type ListedSchedule } from '../../operations/schedule-operator.js';
import { whole } from '../input/arguments.js';
import { printable } from '../output/printable.js';
import { columns, withTenants, type Cell } from '../output/table.js';
import type { Command } from './invocation.js';

export const schedules: Command = {
  about: 'List schedules with their last and next tick',
  options: ['tenant', 'limit', 'after'],
  async run(invocation) {
    const { flags, terminal } = invocation;
    const limit = whole(flags, 'limit', 1, 1000) ?? 50;
    const found = await new ScheduleOperator(await invocation.outbox()).list(limit, flags.after);
    const head = ['SCHEDULE', 'STATE', 'CRON', 'ZONE', 'EVENT', 'LAST TICK', 'NEXT TICK'];
    const table = withTenants([head, ...found.map(rowOf)], found);
    invocation.report(toPlain(found), () => (found.length > 0 ? columns(table) : 'There is no schedule.'));
    if (found.length === limit) terminal.printError(`There may be more. Add --after ${found.at(-1)?.cursor}`);
  },
};

export const runSchedule: Command = {
  about: 'Give a schedule an extra tick now',
  operands: 'ID',
  options: ['tenant'],
  async run(invocation) {
    const id = invocation.operands[0] as string;
    const operator = new ScheduleOperator(await invocation.outbox());
    const { listeners, nextTickAt } = await operator.show(id);
    await invocation.confirm(
      `Run ${id} now in ${invocation.place}? An extra tick goes to ${listeners.join(', ') || 'no listener'}, and the ` +
        `tick of ${nextTickAt.toISOString()} still comes.`,
    );
    const scheduledAt = await operator.runNow(id);
    invocation.report({ id, scheduledAt }, () => `Stored an extra tick of ${printable(id)}.`);
  },
};

function rowOf({ id, paused, attended, cron, timeZone, event, lastTickAt, nextTickAt }: ListedSchedule): Cell[] {
  const state = paused ? 'paused' : attended ? 'active' : 'unattended';
  return [id, state, cron, timeZone, event, lastTickAt?.toISOString(), nextTickAt.toISOString()];
}
