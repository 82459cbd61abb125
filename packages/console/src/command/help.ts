import { COMMON, OPTIONS, type Syntax, type OptionName } from './input/arguments.js';
import { columns } from './output/table.js';

export function overallHelp(commands: Readonly<Record<string, Syntax>>): string {
  const rows = Object.entries(commands).map(([name, { operands = '', about }]) => [`  ${name} ${operands}`, about]);
  return [
    'See what is stuck in an oncommit outbox, and set it moving.',
    'Usage: oncommit <command> [options]',
    `Commands:\n${columns(rows)}`,
    optionList(COMMON),
    'oncommit <command> --help shows the options of a command.\n' +
      'Exit code: 0 if it worked, 1 if it failed or status --check found trouble, 2 for a wrong command line.',
  ].join('\n\n');
}

export function helpFor(name: string, { about, operands, options = [], wording }: Syntax): string {
  const usage = ['Usage: oncommit', name, operands, '[options]'].filter(Boolean).join(' ');
  return [`${about}.`, usage, optionList([...options, ...COMMON], wording)].join('\n\n');
}

function optionList(names: readonly OptionName[], wording: Syntax['wording'] = {}): string {
  const rows = names.map((name) => {
    const { short, value = '', about }: { short?: string; value?: string; about: string } = OPTIONS[name];
    return [`  ${short ? `-${short},` : '   '} --${name} ${value}`, wording[name] ?? about];
  });
  return `Options:\n${columns(rows)}`;
}
