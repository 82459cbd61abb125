import { MemoryTransactionAdapter, TransactionContext, TransactionManager } from '@oncommit/core';

const manager = new TransactionManager({ adapters: new MemoryTransactionAdapter() });
const local = (key: unknown = 'key') => TransactionContext.getStore()!.local(key, () => ({}));
const run = (propagation, work) => manager.run({ propagation }, async () => work());

describe('store.local', () => {
  it('keeps one value for each key, for joined and NESTED calls too', () =>
    manager.run(async () => {
      const first = await run('NESTED', local);
      expect(local()).toBe(first);
      expect(await run('REQUIRED', local)).toBe(first);
      expect(await run('NESTED', local)).toBe(first);
      expect(local(Symbol())).not.toBe(first);
    }));

  it('gives each transaction and each attempt its own', async () => {
    const values = new Set();
    const attempt = async () => {
      values.add(local()).add(await run('REQUIRES_NEW', local));
      throw new Error('again');
    };
    await manager.run({ retry: { maxAttempts: 2, initialDelay: 0, retryOn: () => true } }, attempt).catch(() => {});
    expect(values.size).toBe(4);
  });

  it('forgets what a rolled-back savepoint made, and nothing else', () =>
    manager.run(async () => {
      const kept = local('kept');
      const dropped = await run('NESTED', () => Promise.reject((local('kept'), local()))).catch((value) => value);
      expect(local()).not.toBe(dropped);
      expect(local('kept')).toBe(kept);
    }));

  it('makes an undefined value once, and still has it for a hook', async () => {
    const make = jest.fn();
    const work = async () => {
      const store = TransactionContext.getStore()!;
      store.local('key', make);
      store.afterRollback(() => store.local('key', make));
      store.setRollbackOnly();
    };
    await manager.run(work);
    expect(make).toHaveBeenCalledTimes(1);
  });

  it('refuses a value in place of the function', () =>
    expect(manager.run(() => TransactionContext.getStore()!.local('key', {} as any))).rejects.toThrow(/a function/));
});
