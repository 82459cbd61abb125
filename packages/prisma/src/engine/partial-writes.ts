import type { InternalClient, Request } from '../orm/prisma-internals.js';

/**
 * Whether the failure of `request` may have left some of its rows behind. The engine does not show its statements,
 * so this goes by whether the write can take several.
 */
export function mayHaveWritten(client: InternalClient, request: Request, error: unknown): boolean {
  if ((error as Error | undefined)?.name === 'PrismaClientValidationError') return false;
  const { data, create, update } = request.protocolQuery.query.arguments ?? {};
  if (Array.isArray(data)) return data.length > 1;
  const fields = client._runtimeDataModel.models[request.modelName ?? '']?.fields ?? [];
  return fields.some(({ kind, name }) => kind === 'object' && [data, create, update].some((values) => values?.[name]));
}
