import { CommitUnknownError, MemoryTransactionAdapter, TransactionContext, TransactionManager } from '@oncommit/core';

const manager = new TransactionManager({ adapters: new MemoryTransactionAdapter() });
const declined = new Error('declined');
let calls: unknown[][];
beforeEach(() => void (calls = []));

function addHooks() {
  const store = TransactionContext.getStore()!;
  store.afterRollback((...args) => calls.push(['rollback', ...args]));
  store.afterCompletion((...args) => calls.push(['completion', ...args]));
  return store;
}
const fail = async () => (addHooks(), Promise.reject(declined));

describe('rollback and completion hooks', () => {
  it('get the error that rolled the work back', async () => {
    await manager.run(fail).catch(() => {});
    expect(calls).toEqual([
      ['rollback', declined],
      ['completion', 'rolled-back', declined],
    ]);
  });

  it("get their own savepoint's error, although the transaction commits", async () => {
    await manager.run(() => (addHooks(), manager.run({ propagation: 'NESTED' }, fail).catch(() => {})));
    expect(calls).toEqual([
      ['rollback', declined],
      ['completion', 'committed', undefined],
      ['completion', 'rolled-back', declined],
    ]);
  });

  it("get the transaction's error after their savepoint was released", async () => {
    const work = () => manager.run({ propagation: 'NESTED' }, async () => addHooks());
    await manager.run(() => work().then(() => Promise.reject(declined))).catch(() => {});
    expect(calls[0]).toEqual(['rollback', declined]);
  });

  it('get no error after a commit, not even one that the rule let pass', async () => {
    await manager.run({ rollbackOnError: false }, fail).catch(() => {});
    expect(calls).toEqual([['completion', 'committed', undefined]]);
  });

  it('get no error when the owner asked for the rollback', async () => {
    await manager.run(async () => addHooks().setRollbackOnly());
    expect(calls).toEqual([
      ['rollback', undefined],
      ['completion', 'rolled-back', undefined],
    ]);
  });

  it("get the caller's CommitUnknownError when COMMIT has no answer", async () => {
    const adapter = new MemoryTransactionAdapter();
    const connection = { begin() {}, release() {}, commit: () => Promise.reject(declined), isRefusal: () => false };
    let gate;
    Object.assign(adapter, { connect: async () => connection, openSession: (own) => ((gate = own), { handle: 1 }) });
    const write = async () => addHooks().transaction && gate.execute(async () => {});
    const error = await new TransactionManager({ adapters: adapter }).run(write).catch((error) => error);
    expect(error).toBeInstanceOf(CommitUnknownError);
    expect(calls).toEqual([['completion', 'unknown', error]]);
  });
});
