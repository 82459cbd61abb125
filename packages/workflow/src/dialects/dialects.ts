import type { DialectName } from '@oncommit/outbox/internal';
import { quote, WorkflowSetupError } from '../errors.js';
import type { WorkflowDialect } from '../sql/dialect.js';
import { mysql } from './mysql/dialect.js';
import { postgres } from './postgres/dialect.js';
import { sqlite } from './sqlite/dialect.js';

const DIALECTS: Readonly<Record<DialectName, WorkflowDialect>> = { postgres, mysql, sqlite };

export function dialectNamed(name: string): WorkflowDialect {
  if (Object.hasOwn(DIALECTS, name)) return DIALECTS[name as DialectName];
  throw new WorkflowSetupError(
    `Workflows have no SQL for the dialect ${quote(name)}. Use memoryStore() or a store of your own, or an adapter ` +
      `for one of: ${Object.keys(DIALECTS).join(', ')}.`,
  );
}
