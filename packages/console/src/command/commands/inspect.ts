import type { DeliveryRecord } from '@oncommit/outbox';
import type { Diagnosed } from '../../operations/operator.js';
import { toPlain } from '../../operations/plain.js';
import { firstLine, formatDuration } from '../../operations/wording.js';
import { filterOf, FILTERS, whole } from '../input/arguments.js';
import { printable } from '../output/printable.js';
import { columns, sections, withTenants, type Cell } from '../output/table.js';
import type { Command } from './invocation.js';

export const list: Command = {
  about: 'List deliveries, newest first',
  options: [...FILTERS, 'tenant', 'limit', 'before'],
  async run(invocation) {
    const { flags, terminal } = invocation;
    const before = whole(flags, 'before', 1, Number.MAX_SAFE_INTEGER)?.toString();
    const query = { ...filterOf(flags), before, limit: whole(flags, 'limit', 1, 1000) ?? 50 };
    const found = await (await invocation.operator()).list(query);
    const head = ['ID', 'STATUS', 'LISTENER', 'EVENT', 'KEY', 'ATTEMPTS', 'AGE', 'ERROR'];
    invocation.report(found.map(plain), () => {
      return found.length > 0 ? columns(withTenants([head, ...found.map(rowOf)], found)) : 'No delivery matches.';
    });
    if (found.length === query.limit) terminal.printError(`There may be more. Add --before ${found.at(-1)?.id}`);
  },
};

export const show: Command = {
  about: 'Show one delivery: its payload, its error, and why it is not moving',
  operands: 'ID',
  options: ['tenant'],
  async run(invocation) {
    const delivery = plain(await (await invocation.operator()).show(invocation.operands[0] as string));
    invocation.report(delivery, () => describe(delivery));
  },
};

function plain<T extends DeliveryRecord>(delivery: T): T {
  return { ...delivery, payload: toPlain(delivery.payload) };
}

function rowOf({ id, status, listener, name, key, attempts, publishedAt, error }: DeliveryRecord): Cell[] {
  return [
    id,
    status,
    listener,
    name,
    key,
    attempts,
    formatDuration(Date.now() - +publishedAt),
    error && firstLine(error, 70),
  ];
}

function describe(delivery: Diagnosed): string {
  const { attempts, maxAttempts, headers, obstacles } = delivery;
  const facts = columns([
    ['Delivery', delivery.id],
    ...(delivery.tenant === undefined ? [] : [['Tenant', delivery.tenant]]),
    ['Status', delivery.status],
    ['Listener', delivery.listener],
    ['Event', delivery.name],
    ['Event id', delivery.eventId],
    ['Key', delivery.key],
    ['Attempts', maxAttempts ? `${attempts} of ${maxAttempts}` : String(attempts)],
    ['Published', delivery.publishedAt.toISOString()],
    ['Due', delivery.dueAt.toISOString()],
    ['Ended', delivery.finishedAt?.toISOString()],
  ]);
  return sections(facts, {
    'Why it is not moving': obstacles.map(({ message }) => printable(message)).join('\n'),
    Error: delivery.error,
    Payload: JSON.stringify(delivery.payload, null, 2),
    Headers: Object.keys(headers).length > 0 ? JSON.stringify(headers, null, 2) : undefined,
  });
}
