import type { ListenerStats } from '@oncommit/outbox';
import type { Status } from '../../operations/operator.js';
import { formatDuration } from '../../operations/wording.js';
import { time, whole } from '../input/arguments.js';
import { printable } from '../output/printable.js';
import { columns, type Cell } from '../output/table.js';
import type { Command } from './invocation.js';

export const status: Command = {
  about: "Show each listener's backlog, and any trouble",
  options: ['check', 'max-lag', 'max-dead', 'max-stuck', 'tenant'],
  async run(invocation) {
    const { flags } = invocation;
    const limits = {
      maxLag: time(flags, 'max-lag'),
      maxDead: whole(flags, 'max-dead', 0, 1e9),
      maxStuck: whole(flags, 'max-stuck', 0, 1e9),
    };
    const found = await (await invocation.operator()).status(limits);
    invocation.report(found, () => describe(found));
    return flags.check && found.troubles.length > 0 ? 1 : 0;
  },
};

function describe({ listeners, relays, troubles }: Status): string {
  const head = ['LISTENER', 'STATE', 'PENDING', 'DELAYED', 'RUNNING', 'DEAD', 'BLOCKED KEYS', 'OLDEST'];
  const rows = [head, ...listeners.map(rowOf)];
  if (listeners.some(({ limited }) => limited !== undefined)) {
    const cells = ['LIMITED', ...listeners.map(({ limited }) => limited)];
    rows.forEach((row, index) => row.splice(head.indexOf('DELAYED') + 1, 0, cells[index]));
  }
  const problems = troubles.map(({ message }) => `  ${printable(message)}`);
  return [
    listeners.length > 0 ? columns(rows) : 'No listener is recorded yet.',
    `Instances delivering: ${relays.length}`,
    problems.length > 0 ? ['Trouble:', ...problems].join('\n') : 'No trouble.',
  ].join('\n\n');
}

function rowOf({
  id,
  paused,
  attended,
  pending,
  delayed,
  running,
  dead,
  blockedKeys,
  oldestAge,
}: ListenerStats): Cell[] {
  const state = paused ? 'paused' : attended ? 'active' : 'unattended';
  return [
    id,
    state,
    pending,
    delayed,
    running,
    dead,
    blockedKeys,
    oldestAge > 0 ? formatDuration(oldestAge) : undefined,
  ];
}
