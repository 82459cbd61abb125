import { AsyncLocalStorage } from 'node:async_hooks';
import type { EntityManager, TransactionOptions, UnitOfWork } from '@mikro-orm/core';

/** A flush or upsert that runs in a transaction or savepoint of its own. */
export interface ImplicitCall {
  readonly em: EntityManager;
  readonly uow?: UnitOfWork;
  /** Awaited between the commit of a transaction and its listeners. */
  committed?(): Promise<void>;
}

/** The call of MikroORM's that opens a session. Core knows nothing of it, so it travels in the async context. */
type Opener =
  { readonly caller: EntityManager; readonly options: TransactionOptions } | { readonly implicit: ImplicitCall };

interface Slot {
  opener: Opener | undefined;
}

const slots = new AsyncLocalStorage<Slot>();
let waiting = 0;

/** Offers `opener` to the first session that `open` starts. */
export async function openWith<T>(opener: Opener, open: () => Promise<T>): Promise<T> {
  const slot: Slot = { opener };
  waiting++;
  try {
    return await slots.run(slot, open);
  } finally {
    takeOpener(slot);
  }
}

/** Each opener is given out once, so that the transactions inside a call do not mistake it for theirs. */
export function takeOpener(slot = slots.getStore()): Opener | undefined {
  const opener = slot?.opener;
  if (!slot || !opener) return undefined;
  slot.opener = undefined;
  // Every storage that is enabled costs a little on each promise of the process.
  if (--waiting === 0) slots.disable();
  return opener;
}
