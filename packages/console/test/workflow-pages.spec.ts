import { describeWith } from '@test/support/servers';
import { useBrowser } from './browser';
import { orderFlow, Paid } from './flows';
import { describeEachStore, parcelFlow, startWorkflowApp } from './workflow-app';

describeWith('chromium', 'the pages of workflows, in Chromium', () => {
  let t;
  const b = useBrowser(() => t);
  const follow = (name, within = b.page as any) => within.getByRole('link', { name, exact: true }).click();
  const resetTo = async (state) => {
    await b.dialog().getByLabel('State').selectOption(state);
    await b.dialog().getByLabel('Reason').fill('By hand');
    await b.click('Reset', b.dialog());
  };
  const onApp = (dialect) => {
    beforeAll(async () => void (t = await startWorkflowApp(dialect)));
    afterAll(() => t?.close());
  };

  describeEachStore('what is stuck', (dialect) => {
    onApp(dialect);

    it('is found from the diagram, and a reset clears it', async () => {
      for (const id of ['1', '2']) await t.submit(id).then(() => t.strand(id));
      await t.cancelStep('2');
      await b.open('workflows');
      await b
        .region('order')
        .locator('svg a', { hasText: /^paid2$/ })
        .click();
      const listed = /2 entities.* 1 .*Stuck after 3 attempts.*503.* 2 .*auto step was cancelled/;
      await b.sees(listed, b.region('Entities'));
      await follow('1', b.region('Entities'));
      await b.click('Reset');
      await resetTo('shipped');
      await b.sees(/^It is in a final state\.$/, b.region('Why it waits'));
      await b.sees(/auto step cancelled.*after 3 attempts/, b.region('Timeline'));
      await b.open();
      await b.sees(/^order 2 is stalled in paid: its auto step was cancelled\. See why$/, b.region('Needs attention'));
    });
  });

  describe('one entity', () => {
    onApp('memory');

    it('is not reset once it has moved', async () => {
      await t.submit('3');
      await b.open('workflows/order?id=%233');
      await b.click('Reset');
      await t.publish(Paid, { orderId: '3', cents: 100 });
      await t.outbox.drain();
      await resetTo('expired');
      await b.sees(/It has moved from unpaid to shipped/, b.dialog());
      await b.sees(/^order 3$/, b.page.locator('h1'));
      expect((await t.engine.status(orderFlow, '3')).state).toBe('shipped');
    });

    it('warns of a dead trigger before a reset', async () => {
      await t.engine.start(parcelFlow, { id: 'p' });
      await t.publish('packed', { id: 'p' });
      await t.outbox.drain();
      await b.open('workflows/parcel?id=p');
      await b.click('Reset');
      await b.sees(/will wait behind a dead trigger/, b.dialog());
    });

    it('shows its state on a phone, and leads from the overview to its masked refusal', async () => {
      await t.submit('4');
      await t.engine.reset(orderFlow, '4', 'expired', { reason: 'Too late' });
      await t.publish(Paid, { orderId: '4', cents: 100, card: '4242' });
      await t.outbox.drain();
      await b.onPhone();
      await b.open();
      await follow('See all', b.region('Refused triggers'));
      await b.region('Refusals').getByText('Payload').click();
      await b.sees(/1 refusal.*order 4 .*"card": "•••"/, b.region('Refusals'));
      await follow('order 4');
      await b.region('Now in expired').waitFor();
      expect(await b.outOfReach()).toEqual([]);
    });
  });
});
