import { TransactionContext } from '@oncommit/core';
import { describeEachDialect } from '@test/support/databases';
import { ormFixture } from '@test/support/orm-fixture';
import { openTypeOrm } from '../../typeorm/test/subject';

describeEachDialect('a COMMIT that was never sent', (dialect) => {
  const fixture = ormFixture(dialect);

  it('is a rollback, when the ORM was closed while the transaction was idle', async () => {
    const subject = await openTypeOrm(fixture.settings());
    const app = fixture.start({ ...subject, close() {} });
    const statuses: string[] = [];
    const owner = app.run(async () => {
      TransactionContext.getStore().afterCompletion((status) => statuses.push(status));
      await app.insert('lost');
      await subject.close();
    });
    await expect(owner).rejects.not.toMatchObject({ code: 'COMMIT_UNKNOWN' });
    expect([statuses, await fixture.stored()]).toEqual([['rolled-back'], []]);
  });
});
