import { causesOf } from '@oncommit/core/internal';

/** The fields where drivers and ORMs put a server's error code. Those under `meta` are Prisma's. */
interface CodedError {
  readonly code?: unknown;
  readonly errno?: unknown;
  readonly originalCode?: unknown;
  readonly meta?: { readonly code?: unknown; readonly driverAdapterError?: unknown };
}

/** Whether the database refused a statement with one of these codes. */
export function hasCode(error: unknown, codes: readonly string[]): boolean {
  return causesOf(error).some(
    ({ code, errno, originalCode, meta }: CodedError) =>
      [code, errno, originalCode, meta?.code].some((found) => codes.includes(String(found))) ||
      hasCode(meta?.driverAdapterError, codes),
  );
}
