import { TimeoutError, TransactionContext, TransactionManager, WithTimeout } from '@oncommit/core';
import { describeEachDialect } from '@test/support/databases';
import { itOnEachSideWay } from '@test/support/side-ways';
import { latch } from '@test/support/waiting';

class Service {
  @WithTimeout(5) async hurried(body) {
    return body();
  }
  @WithTimeout('1m') async patient(body) {
    return body();
  }
}

describeEachDialect('a method that goes on after its timeout', (dialect) =>
  itOnEachSideWay(dialect, 'is refused %s, which it may use in time or detached', async (adapter, use) => {
    const manager = new TransactionManager({ adapters: adapter });
    await manager.runtime.start();
    try {
      const service = manager.bind(new Service());
      await service.patient(use);

      const stall = latch();
      let late, detached;
      const body = () => {
        late = stall.opened.then(use).catch((error) => `${error.message} ${error.cause?.message}`);
        return (detached = late.then(() => TransactionContext.detach(use)));
      };
      await expect(service.hurried(body)).rejects.toThrow(TimeoutError);
      stall.open();
      await detached;
      expect(await late).toEqual(expect.stringContaining('did not finish within 5 ms'));
    } finally {
      manager.runtime.stop();
    }
  }),
);
