import type { SideConnection } from '@oncommit/core';

/**
 * What the server says of one of its sessions. It is `unknown` behind a pooler, which gives its clients ids of its
 * own, and where the server hides what sessions do. An idle time is in milliseconds, and is never overstated.
 */
export type SessionState =
  { readonly is: 'working' | 'gone' | 'unknown' } | { readonly is: 'idle'; readonly for: number };

/** Asks a server about another session of the same user and database, and ends it. */
export interface Sessions {
  inspect(id: number, on: SideConnection): Promise<SessionState>;
  end(id: number, on: SideConnection): Promise<void>;
}
