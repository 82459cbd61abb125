import { AsyncLocalStorage } from 'node:async_hooks';

/** Where one call keeps `queryRunner.data`. It is empty until TypeORM assigns the call's `data` option. */
interface Slot {
  runner?: object;
  data?: object;
}

// TypeORM passes a call's `data` by assigning it to the query runner, which all calls of a transaction share. The
// storage costs nothing until a call has that option.
const slots = new AsyncLocalStorage<Slot>();

/** Keeps what `call` assigns to `queryRunner.data` from the calls that run beside it. */
export function withOwnData<T>(call: () => T): T {
  return slots.run({}, call);
}

/** The running call's own data on `runner`, if it has any. */
export function ownDataOn(runner: object): object | undefined {
  const slot = slots.getStore();
  return slot?.runner === runner ? slot.data : undefined;
}

/** False if the running call has no data of its own, so that the runner must keep it. */
export function setOwnDataOn(runner: object, data: object): boolean {
  const slot = slots.getStore();
  if (!slot || (slot.runner ??= runner) !== runner) return false;
  slot.data = data;
  return true;
}
