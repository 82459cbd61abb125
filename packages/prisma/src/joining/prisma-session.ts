import type { AdapterSession, Gate } from '@oncommit/core';
import type { PrismaConnection } from '../orm/prisma-connection.js';
import type { LookupBatch } from './lookup-batch.js';
import type { InternalClient, PrismaTransaction } from '../orm/prisma-internals.js';

/** What a request names in place of a transaction of Prisma's, until its turn comes and it has a connection. */
export interface GatedTransaction extends PrismaTransaction {
  readonly gate: Gate<PrismaConnection>;
}

export function gateOf(transaction: PrismaTransaction | undefined): Gate<PrismaConnection> | undefined {
  return (transaction as GatedTransaction | undefined)?.gate;
}

/** Prisma's side of one transaction or savepoint. */
export class PrismaSession implements AdapterSession<PrismaConnection> {
  /** The lookups that others may still join, by Prisma's key for those it can merge. */
  lookups: Map<string, LookupBatch> | undefined;
  private ownHandle: object | undefined;

  constructor(
    readonly gate: Gate<PrismaConnection>,
    private readonly client: InternalClient,
  ) {}

  get handle(): object {
    return (this.ownHandle ??= this.clientLike(this.client));
  }

  nest(gate: Gate<PrismaConnection>): PrismaSession {
    return new PrismaSession(gate, this.client);
  }

  /** A transaction client with the extensions of `client`. */
  clientLike(client: InternalClient): object {
    const transaction: GatedTransaction = { kind: 'itx', id: 'oncommit', gate: this.gate };
    return client._createItxClient(transaction);
  }
}
