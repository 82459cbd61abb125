import type { Probe } from '@oncommit/sql/kit';
import type { InternalClient, PublicClient } from '../orm/prisma-internals.js';

/** Tries each way into Prisma, on the client that has no extensions: users' code should not see a probe. */
export async function probeClient(probe: Probe, internals: InternalClient): Promise<void> {
  const client = internals._appliedParent;
  await probe('$queryRaw', () => client.$queryRawUnsafe('SELECT 1'));
  await probe('$executeRaw', () => client.$executeRawUnsafe('SELECT 1'));
  await probe('$transaction(callback)', () => client.$transaction(async () => undefined));
  await probe('$transaction([...])', () => client.$transaction([client.$queryRawUnsafe('SELECT 1')]));
  const model = firstModelOf(client, internals);
  if (model) await probe('findMany', () => model.findMany({ take: 0 }));
}

interface Model {
  findMany(args: object): PromiseLike<unknown>;
}

function firstModelOf(client: PublicClient, { _runtimeDataModel }: InternalClient): Model | undefined {
  const [name] = Object.keys(_runtimeDataModel.models);
  return name === undefined ? undefined : (client as unknown as Record<string, Model>)[name];
}
