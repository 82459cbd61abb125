import { checkKnown } from '@oncommit/resilience/internal';
import { ConsoleSetupError } from '../errors.js';
import { checkLimits, type TroubleLimits } from '../operations/troubles.js';

/** `true` lets a request look and change, and `'read-only'` lets it look. Anything else refuses it. */
export type ConsoleAccess = boolean | 'read-only' | null | undefined;

/** Confines a request to one tenant. With no `tenant`, or with any further field, the request is refused. */
export interface TenantAccess {
  readonly tenant: string;
  readonly access: ConsoleAccess;
}

/* eslint-disable @typescript-eslint/no-explicit-any -- the types depend on the HTTP platform and on the event */
export interface ConsoleOptions extends TroubleLimits {
  /** Asked for every request, with Express's or Fastify's own objects. It may throw an `HttpException`. */
  authorize: (request: any, response: any) => ConsoleAccess | Promise<ConsoleAccess>;
  /** Refuses every change, whatever `authorize` answers. Default `false`. */
  readOnly?: boolean;
  /** Returns what to show in place of a payload. `name` is the event's. If it throws, nothing is shown. */
  redact?: (payload: any, event: { name: string }) => unknown;
}

/** The options of a console whose `authorize` confines some operators to a tenant. */
export interface TenantConsoleOptions extends Omit<ConsoleOptions, 'authorize'> {
  authorize: (request: any, response: any) => ConsoleAccess | TenantAccess | Promise<ConsoleAccess | TenantAccess>;
}
/* eslint-enable @typescript-eslint/no-explicit-any */

/** Where the console is mounted. */
export interface ConsoleMount {
  /** Default `'/oncommit'`. The application's global prefix comes before it. */
  path?: string;
}

export function checkOptions(options: TenantConsoleOptions): TenantConsoleOptions {
  if (typeof options?.authorize !== 'function') {
    throw new ConsoleSetupError(
      'ConsoleModule needs an `authorize` function, since the console shows payloads and changes deliveries. ' +
        "For example: authorize: (request) => request.user?.role === 'operator'.",
    );
  }
  checkKnown('ConsoleModule', options, 'authorize readOnly redact maxLag maxDead maxStuck');
  checkLimits(options);
  const { readOnly = false, redact = String } = options;
  if (typeof readOnly !== 'boolean') throw new TypeError("ConsoleModule's readOnly must be true or false.");
  if (typeof redact !== 'function') throw new TypeError("ConsoleModule's redact must be a function.");
  return options;
}

/** Without its outer slashes. */
export function checkPath(path = '/oncommit'): string {
  if (typeof path === 'string' && /^\/?[\w.~-]+(\/[\w.~-]+)*\/?$/.test(path)) return path.replace(/^\/|\/$/g, '');
  throw new TypeError(`ConsoleModule's path must be plain segments, such as '/admin/outbox'. Got '${path}'.`);
}
