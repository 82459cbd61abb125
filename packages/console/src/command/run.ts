import { inTenant } from '@oncommit/core/internal';
import { messageOf, Refusal } from '../errors.js';
import { parse, tenantOf } from './input/arguments.js';
import { cancel, pause, purge, restore, resume, retry } from './commands/change.js';
import { diagram } from './commands/diagram.js';
import { list, show } from './commands/inspect.js';
import { limits } from './commands/limits.js';
import { migrate } from './commands/migrate.js';
import { cancelRun, functions, retryRun, runs, showRun, signalRun } from './commands/runs.js';
import { runSchedule, schedules } from './commands/schedules.js';
import { status } from './commands/status.js';
import { tenants } from './commands/tenants.js';
import { helpFor, overallHelp } from './help.js';
import { Invocation, type Command } from './commands/invocation.js';
import { Terminal, type Host } from './output/terminal.js';

const COMMANDS: Record<string, Command> = {
  status,
  list,
  show,
  retry,
  cancel,
  restore,
  pause,
  resume,
  purge,
  migrate,
  diagram,
  functions,
  runs,
  'show-run': showRun,
  'signal-run': signalRun,
  'retry-run': retryRun,
  'cancel-run': cancelRun,
  schedules,
  'run-schedule': runSchedule,
  limits,
  tenants,
};

/** Runs one command line. Resolves to the exit code: 1 for a failure or trouble, and 2 for a wrong command line. */
export async function run(argv: readonly string[], host: Host): Promise<number> {
  const terminal = new Terminal(host, argv);
  try {
    const { name, command, flags, operands } = parse(argv, COMMANDS);
    if (!command || flags.help) {
      terminal.print(command ? helpFor(name, command) : overallHelp(COMMANDS));
      return 0;
    }
    const invocation = new Invocation(flags, operands, terminal, host);
    try {
      return (await inTenant(tenantOf(flags), () => command.run(invocation))) ?? 0;
    } finally {
      await invocation.close();
    }
  } catch (error) {
    const isUsageError = error instanceof Refusal && error.code === 'BAD_REQUEST';
    terminal.printError(`oncommit: ${messageOf(error)}${isUsageError ? '\nSee: oncommit --help' : ''}`);
    return isUsageError ? 2 : 1;
  }
}
