import type { Gate } from '@oncommit/core';

/** Whether a statement that went past `gate`, to a replica or a cache say, would miss a transaction, a tenant or a refusal. */
export function isBinding(gate: Pick<Gate, 'transactional' | 'setsTenant' | 'refusal'> | undefined): boolean {
  return gate !== undefined && (gate.transactional || gate.setsTenant === true || gate.refusal !== undefined);
}
