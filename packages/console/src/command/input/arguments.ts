import { parseArgs } from 'node:util';
import { checkTenant } from '@oncommit/core/internal';
import type { DeliveryFilter } from '@oncommit/outbox';
import { toMilliseconds, type Duration } from '@oncommit/resilience';
import { messageOf, Refusal } from '../../errors.js';
import { parseStatuses } from '../../operations/statuses.js';

/** Every option, as the parser and the help need it. */
export const OPTIONS = {
  url: { type: 'string', value: 'URL', about: 'postgres://…, mysql://… or sqlite:FILE. Default: $DATABASE_URL' },
  schema: { type: 'string', value: 'NAME', about: "The outbox's schema, if it has one" },
  'table-prefix': { type: 'string', value: 'TEXT', about: "The outbox's tablePrefix. Default: oncommit_" },
  json: { type: 'boolean', about: 'Print JSON, for scripts' },
  yes: { type: 'boolean', short: 'y', about: 'Do not ask for confirmation' },
  help: { type: 'boolean', short: 'h', about: 'Show the help' },

  status: { type: 'string', multiple: true, value: 'STATUS', about: 'pending, running, dead, cancelled or completed' },
  listener: { type: 'string', value: 'ID', about: "Only this listener's deliveries" },
  key: { type: 'string', value: 'KEY', about: 'Only those with this key' },
  'event-id': { type: 'string', value: 'ID', about: 'Only those of this event' },
  name: { type: 'string', value: 'NAME', about: 'Only those of events with this name' },
  'older-than': {
    type: 'string',
    value: 'TIME',
    about: 'Only those that ended, or else began, this long ago: 30m, 7d',
  },
  limit: { type: 'string', value: 'N', about: 'How many to list, at most 1000. Default: 50' },
  before: { type: 'string', value: 'ID', about: 'List those before this id: the next page' },
  all: { type: 'boolean', about: 'All that match the filters, in place of ids' },
  tenant: { type: 'string', value: 'NAME', about: "Only this tenant's" },

  function: { type: 'string', value: 'NAME', about: "Only this function's runs" },
  reason: { type: 'string', value: 'TEXT', about: 'Why, to be kept with the run' },
  payload: { type: 'string', value: 'JSON', about: "The signal's payload" },
  after: { type: 'string', value: 'CURSOR', about: "List those after this schedule's cursor: the next page" },

  check: { type: 'boolean', about: 'Exit with 1 if there is trouble' },
  'max-lag': { type: 'string', value: 'TIME', about: 'How far behind a listener may be. Default: 5m' },
  'max-dead': { type: 'string', value: 'N', about: 'How many dead deliveries a listener may have. Default: 0' },
  'max-stuck': { type: 'string', value: 'N', about: 'How many stuck runs a function may have. Default: 0' },
  print: { type: 'boolean', about: 'Print the SQL, and do not connect' },
  missing: { type: 'boolean', about: 'With --print: connect, and print only what the database lacks' },
  dialect: { type: 'string', value: 'NAME', about: 'For --print without a URL: postgres, mysql or sqlite' },
  format: { type: 'string', value: 'NAME', about: 'mermaid (default) or dot' },
  workflow: { type: 'string', value: 'NAME', about: 'Only this workflow' },
} as const;

export type OptionName = keyof typeof OPTIONS;
export type Flags = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

export const COMMON: readonly OptionName[] = ['url', 'schema', 'table-prefix', 'json', 'yes', 'help'];
export const FILTERS: readonly OptionName[] = ['status', 'listener', 'key', 'event-id', 'name', 'older-than'];

/** What the parser and the help need to know of a command. */
export interface Syntax {
  readonly about: string;
  /** Each `NAME` is exactly one, and `[NAME...]` is any number. */
  readonly operands?: string;
  readonly options?: readonly OptionName[];
  /** What the help says of an option that means something else for this command. */
  readonly wording?: Partial<Record<OptionName, string>>;
}

interface CommandLine<Command> {
  readonly name: string;
  readonly command: Command | undefined;
  readonly flags: Flags;
  readonly operands: readonly string[];
}

/** An option that a command would ignore is refused: `purge --limit 5` must not purge everything. */
export function parse<Command extends Syntax>(
  argv: readonly string[],
  commands: Readonly<Record<string, Command>>,
): CommandLine<Command> {
  const { values, positionals, tokens } = asUsage(() =>
    parseArgs({ args: [...argv], options: OPTIONS, allowPositionals: true, tokens: true }),
  );
  const wantsHelp = positionals[0] === 'help';
  const flags = { ...values, help: values.help || wantsHelp };
  const [name = '', ...operands] = positionals.slice(Number(wantsHelp));
  const command = Object.hasOwn(commands, name) ? commands[name] : undefined;
  if (!command && name)
    throw usageError(`There is no command '${name}'. Use one of: ${Object.keys(commands).join(', ')}.`);
  if (!command || flags.help) return { name, command, flags, operands };

  const given = tokens.flatMap((token) => (token.kind === 'option' ? [token.name as OptionName] : []));
  for (const [at, option] of given.entries()) {
    if (![...COMMON, ...(command.options ?? [])].includes(option)) throw usageError(`${name} takes no --${option}.`);
    if (given.indexOf(option) < at && !('multiple' in OPTIONS[option])) throw usageError(`Give --${option} only once.`);
  }
  if (!command.operands?.endsWith('...]') && operands.length !== (command.operands?.split(' ').length ?? 0)) {
    throw usageError(`Usage: oncommit ${name} ${command.operands ?? '[options]'}`);
  }
  return { name, command, flags, operands };
}

export function filterOf(flags: Flags): DeliveryFilter {
  const { status, listener, key, name, 'event-id': eventId } = flags;
  return {
    listener,
    key,
    name,
    eventId,
    status: status && parseStatuses(status),
    olderThan: time(flags, 'older-than'),
  };
}

export function tenantOf({ tenant }: Flags): string | undefined {
  return tenant === undefined ? undefined : asUsage(() => checkTenant(tenant, '--tenant'));
}

export function time(flags: Flags, option: 'older-than' | 'max-lag'): number | undefined {
  const text = flags[option];
  try {
    return text === undefined ? undefined : toMilliseconds(text as Duration);
  } catch {
    throw usageError(`--${option} must be a number and a unit (ms, s, m, h or d), such as 30m. Got '${text}'.`);
  }
}

export function whole(
  flags: Flags,
  option: 'limit' | 'before' | 'max-dead' | 'max-stuck',
  least: number,
  most: number,
): number | undefined {
  const text = flags[option];
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw usageError(`--${option} must be a whole number from ${least} to ${most}. Got '${text}'.`);
}

export function usageError(message: string): Refusal {
  return new Refusal('BAD_REQUEST', message);
}

function asUsage<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    // Past its first sentence, the parser's message is advice on operands that start with a dash.
    throw usageError(messageOf(error).replace(/\. To specify.*/s, '.'));
  }
}
