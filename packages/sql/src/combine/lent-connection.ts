import type { SqlConnection } from '../sql-connection.js';

/** What a stream sets on its connection for core to see. */
const SHARED: readonly (string | symbol)[] = ['interrupt', 'failure'];

/**
 * The lender's connection as a borrower sees it, with some members replaced. What the borrower's adapter adds stays on
 * this view, since the lender's adapter may have added members of the same names.
 */
export function viewOf(lent: SqlConnection, members: object): SqlConnection {
  return new Proxy(lent, {
    get(_, key) {
      if (Object.hasOwn(members, key)) return Reflect.get(members, key);
      const value: unknown = Reflect.get(lent, key);
      return typeof value === 'function' && key !== 'constructor' ? value.bind(lent) : value;
    },
    set: (_, key, value) => Reflect.set(SHARED.includes(key) ? lent : members, key, value),
  });
}
