import { checkTenant } from '@oncommit/core/internal';
import { ConsoleSetupError, messageOf, Refusal } from '../errors.js';

/** What one request may do. */
export interface Grant {
  readonly readOnly: boolean;
  /** The only tenant that it may see and change. */
  readonly confinedTo?: string;
}

/**
 * Reads the answer of `authorize`. An object must be exactly a `TenantAccess`, so that a user's record which is returned
 * by mistake opens nothing, and a missing tenant never means all of them.
 */
export function grantOf(answer: unknown): Grant {
  const isConfined =
    typeof answer === 'object' && answer !== null && Object.keys(answer).sort().join() === 'access,tenant';
  const { access, tenant } = isConfined ? (answer as Record<string, unknown>) : { access: answer, tenant: undefined };
  if (access !== true && access !== 'read-only') throw new Refusal('FORBIDDEN', 'You may not use this console.');
  const readOnly = access === 'read-only';
  if (!isConfined) return { readOnly };
  return {
    readOnly,
    confinedTo: checked(tenant, 'FORBIDDEN', 'You may not use this console. The tenant that authorize gave'),
  };
}

/** The tenant that a request runs under. `wanted` is the operator's filter. Undefined stands for all tenants. */
export function tenantOf({ confinedTo }: Grant, wanted: string | undefined, hasTenancy: boolean): string | undefined {
  if (confinedTo !== undefined) {
    if (!hasTenancy) {
      throw new ConsoleSetupError(
        'authorize confines an operator to a tenant, but TransactionalModule has no tenancy.',
      );
    }
    if (wanted === undefined || wanted === confinedTo) return confinedTo;
    throw new Refusal('FORBIDDEN', `You may see only the tenant ${JSON.stringify(confinedTo)}.`);
  }
  if (wanted === undefined) return undefined;
  if (!hasTenancy) throw new Refusal('BAD_REQUEST', 'This application has no tenants.');
  return checked(wanted, 'BAD_REQUEST', 'The tenant');
}

function checked(tenant: unknown, code: Refusal['code'], source: string): string {
  try {
    return checkTenant(tenant, source);
  } catch (error) {
    throw new Refusal(code, messageOf(error));
  }
}
