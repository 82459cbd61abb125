import type { AdapterConnection } from '../adapter/adapter-connection.js';
import type { Gate } from '../adapter/gate.js';
import type { Checkout } from '../connections/checkout.js';
import { withBypass } from '../scopes/frame.js';
import type { Resource } from '../scopes/resource.js';
import { midStatementError } from '../scopes/scope-errors.js';
import type { Scope } from '../scopes/scope.js';

/** Runs users' code in the middle of a statement. Its own statements would wait for that one for ever in the queue. */
export function runReentrant<T>(
  database: Resource,
  checkout: Checkout,
  scope: Scope | undefined,
  work: () => T,
): Promise<Awaited<T>> {
  const refuse = (): Promise<never> => Promise.reject(midStatementError('a transaction'));
  const { tenancy, tenantSetup } = database;
  const owner = scope ?? { label: 'the statement that it interrupts', tenant: tenancy?.tenant };
  const gate: Gate = {
    transactional: scope !== undefined,
    setsTenant: !scope && tenantSetup !== undefined && owner.tenant !== undefined,
    closed: false,
    session: scope?.session,
    async execute<Result>(statement: (connection: AdapterConnection) => Promise<Result>): Promise<Result> {
      tenancy?.assertSame('A statement', owner);
      return scope ? scope.sendOn(checkout, statement, 'statement') : checkout.run(statement);
    },
    begin: refuse,
    transaction: refuse,
    release() {},
  };
  return withBypass({ database, transaction: scope?.transaction, direct: true, gate }, work);
}
