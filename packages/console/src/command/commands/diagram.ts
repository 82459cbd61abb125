import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isWorkflow, toDot, toGraph, toMermaid, type WorkflowDefinition } from '@oncommit/workflow/machine';
import { messageOf, Refusal } from '../../errors.js';
import { usageError } from '../input/arguments.js';
import type { Command } from './invocation.js';

export const diagram: Command = {
  about: 'Draw the workflows that a module exports',
  operands: 'MODULE',
  options: ['format', 'workflow'],
  async run(invocation) {
    const { format = 'mermaid', workflow: wanted } = invocation.flags;
    const draw = format === 'mermaid' ? toMermaid : format === 'dot' && toDot;
    if (!draw) throw usageError(`There is no format '${format}'. Use mermaid or dot.`);

    const file = invocation.operands[0] as string;
    const exported = workflowsIn(await load(resolve(invocation.host.cwd(), file), file));
    const flows = exported.filter(({ name }) => wanted === undefined || name === wanted);
    if (flows.length === 0) {
      const names = exported.map(({ name }) => name).join(', ');
      const problem = names ? `'${wanted}'. It has: ${names}` : 'at all. Export what defineWorkflow returns';
      throw new Refusal('NOT_FOUND', `${file} exports no workflow ${problem}.`);
    }
    invocation.report(flows.map(toGraph), () => flows.map((flow) => draw(flow).trimEnd()).join('\n\n'));
  },
};

/** `require` takes both kinds of module, and obeys the hooks of ts-node and tsx. Top-level await needs `import`. */
async function load(path: string, file: string): Promise<unknown> {
  if (!existsSync(path)) throw new Refusal('NOT_FOUND', `There is no file ${file}.`);
  try {
    return createRequire(path)(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code?.startsWith('ERR_REQUIRE_')) return import(pathToFileURL(path).href);
    const advice = /\.[cm]?ts$/.test(file) ? '\nName the compiled .js file, or set NODE_OPTIONS="--import tsx".' : '';
    throw new Error(`Cannot load ${file}: ${messageOf(error)}${advice}`, { cause: error });
  }
}

/** The module itself, its exports, and the members of an exported list or object. */
function workflowsIn(value: unknown, depth = 2): WorkflowDefinition[] {
  if (isWorkflow(value)) return [value];
  if (depth === 0 || typeof value !== 'object' || value === null) return [];
  return [...new Set(Object.values(value).flatMap((member) => workflowsIn(member, depth - 1)))];
}
