import { limitsOf, type LimitedListener, type Waiter } from '../../operations/limits.js';
import { formatDuration } from '../../operations/wording.js';
import { printable } from '../output/printable.js';
import { columns, sections, type Cell } from '../output/table.js';
import type { Command } from './invocation.js';

export const limits: Command = {
  about: 'Show who is waiting for which limit',
  options: ['tenant'],
  async run(invocation) {
    const found = await limitsOf(await invocation.outbox(), ({ payload }) => payload);
    invocation.report(found, () => (found.length > 0 ? found.map(describe).join('\n\n') : 'No listener has a limit.'));
  },
};

function describe({ listener, limits, waiting }: LimitedListener): string {
  const table = columns([['WHO', 'WAITING', 'WAITS FOR', 'ROOM IN'], ...waiting.map(rowOf)]);
  return sections(undefined, {
    [printable(`${listener}: ${limits.join(', ')}`)]: waiting.length > 0 ? table : 'Nothing waits.',
  });
}

function rowOf({ tenant, by, count, reached, opensIn }: Waiter): Cell[] {
  const names = Object.entries({ ...(tenant && { tenant }), ...by }).map(([path, value]) => `${path} ${value ?? '-'}`);
  const room = opensIn === undefined ? undefined : formatDuration(opensIn);
  return [names.join(', ') || 'all', count, reached.join(', ') || 'its turn', room];
}
