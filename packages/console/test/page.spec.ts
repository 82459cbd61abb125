import { engineOf } from '@oncommit/outbox/internal';
import { describeWith } from '@test/support/servers';
import { until } from '@test/support/waiting';
import { startApp } from './app';
import { useBrowser } from './browser';
import { orderFlow, Paid } from './flows';

describeWith('chromium', 'the page, in Chromium', () => {
  let page, t;
  const browser = useBrowser(() => t);
  const { open, region, click, sees, rowCount, complaints } = browser;
  beforeAll(() => void ({ page } = browser));
  afterEach(() => t.close());

  const count = async (status) => (await t.outbox.find({ status })).length;

  it('asks before a selection runs a delayed delivery early, and offers to cancel only what it can', async () => {
    t = await startApp();
    await t.publish('mail.wanted', {}, { delay: '30d' });
    await open('deliveries?status=pending,running');
    await click('Cancel all matching');
    await sees(/Cancel 1 delivery\?/, page.getByRole('dialog'));
    await click('Back');
    await page.getByLabel('Select all on this page').check();
    await click('Retry selected');
    await sees(/1 delivery would run ahead of time/, page.getByRole('dialog'));
    expect(await t.outbox.stats()).toMatchObject({ delayed: 1 });
    await click('Run now', page.getByRole('dialog'));
    await until(async () => expect(await t.outbox.stats()).toMatchObject({ pending: 1, delayed: 0 }));
  });

  it('shows why order 17 has not shipped and sets it moving, by keyboard alone', async () => {
    t = await startApp({ outbox: { relay: {} } });
    await t.submit('17');
    await t.strand('17');
    const activate = async (text) => {
      const target = page.locator('main').getByText(text, { exact: true }).first();
      await target.waitFor();
      await until(
        async () => (await page.keyboard.press('Tab'), target.evaluate((it) => !!it.closest('a:focus, button:focus'))),
      );
      await page.keyboard.press('Enter');
    };
    await open();
    await sees(/workflow:order has 1 dead delivery/);
    await page.keyboard.type('/17\n');
    await sees(/newest first/);
    await activate('17');
    await sees(/Stuck after 3 attempts: Error: The carrier answered 503/);
    expect(await page.locator('svg [aria-current]').textContent()).toBe('paid');
    await activate('Retry');
    await sees(/Now in shipped/);
    expect(t.orders.get('17').state).toBe('shipped');
  });

  it('gives an overview that stays live, and keeps the focus while it does', async () => {
    t = await startApp();
    await t.bury(['customer-1']);
    await t.submit('1');
    await t.publish(Paid, { orderId: '1', cents: 1 });
    await t.outbox.drain();
    await t.publish('mail.wanted', {});
    await open();
    await sees(/mail mail.wanted unattended 1 \S+ 0 1 Pause/, region('Listeners'));
    await sees(/mail has 1 delivery, and no running instance listens for it/, region('Needs attention'));
    await sees(/customer-1 mail Delivery 1 Error: The mail server is down/, region('Blocked keys'));
    await sees(/order 1 in unpaid payment.received short-payment/, region('Refused triggers'));

    await page.getByRole('button', { name: 'Pause mail' }).focus();
    await t.publish('mail.wanted', {});
    await page.getByRole('img', { name: 'Backlog of mail: from 1 to 2' }).waitFor();
    await page.keyboard.press('Enter');
    await sees(/mail is paused/);
    await click('Resume mail');
    await until(async () => (await t.outbox.stats()).listeners.every(({ paused }) => !paused));
  });

  it('searches with the filter in the address, and pages', async () => {
    t = await startApp();
    await t.bury(Array.from({ length: 52 }, (_, n) => `key ${n}&`));
    const { id: eventId } = await t.publish('mail.wanted', {});
    await open('deliveries?listener=mail&status=dead');
    await rowCount(50);
    await page.getByRole('link', { name: 'Older' }).click();
    await rowCount(2);
    await page.getByRole('textbox', { name: 'Key' }).fill('key 7&');
    await page.keyboard.press('Enter');
    await rowCount(1);
    expect(page.url()).toContain('listener=mail&status=dead&key=key+7%26');
    await page.reload();
    await sees(/dead mail mail.wanted key 7& /);
    await open(`deliveries?eventId=${eventId}`);
    await sees(/53 pending/);
    await page.getByLabel('Status').selectOption('dead');
    await sees(/No delivery matches/);
  });

  it('retries and cancels singly, by selection and by filter, and asks before it cancels', async () => {
    t = await startApp();
    await t.bury([...'abcdefg']);
    await open('deliveries?status=dead');
    await click('Retry delivery 1');
    await rowCount(6);
    await click('Cancel delivery 2');
    await page.keyboard.press('Escape');
    for (const id of [3, 4]) await page.getByLabel(`Select delivery ${id}`).check();
    await click('Cancel selected');
    expect(await count('cancelled')).toBe(0);
    await click('Cancel 2 deliveries');
    await rowCount(4);
    await click('Retry all dead');
    await click('Retry 4 deliveries');
    await sees(/Retried 4 deliveries/);
    expect([await count('dead'), await count('cancelled'), await count('pending')]).toEqual([0, 2, 5]);
  });

  it('shows payloads, keys and errors as text, under a policy that forbids markup', async () => {
    t = await startApp();
    const markup = '<b id="planted">bold</b>';
    const [id] = await t.bury([markup], { payload: { [markup]: 1 }, error: markup });
    for (const address of ['', 'deliveries', `deliveries/${id}`]) {
      await open(address);
      await sees(/<b id="planted">bold<\/b>.*Error: <b id="planted">/);
      expect(await page.locator('#planted').count()).toBe(0);
    }
    await sees(/"<b id=\\"planted\\">bold<\/b>": 1/, region('Payload'));
    await sees(/Attempts 1/, region('Details'));
    await expect(page.evaluate(() => (document.body.innerHTML = '<b></b>'))).rejects.toThrow(/TrustedHTML/);
    await until(() => expect(complaints).toEqual([expect.stringMatching(/TrustedHTML/)]));
    complaints.length = 0;
  });

  it('draws a workflow, and for one entity sends events and resets it with a reason', async () => {
    t = await startApp();
    await t.engine.start(orderFlow, { id: '5' });
    await open('workflows');
    await page.getByRole('img', { name: /unpaid to expired on after 30m/ }).waitFor();
    await page.getByLabel('Id of an entity').fill('5');
    await click('Look up');
    const send = async (event, payload) => {
      await page.getByRole('combobox', { name: 'Event' }).selectOption(event);
      await page.getByLabel('Payload (JSON)').fill(payload);
      await click('Send');
    };

    await click('Send an event');
    await send('payment.received', '{ cents');
    await sees(/The payload is not JSON/, page.getByRole('dialog'));
    await send('payment.received', '{}');
    await sees(/cents must be a number/, page.getByRole('dialog'));
    await send('payment.received', '{ "cents": 1 }');
    await sees(/payment.received/, region('Deferred events'));

    await click('Reset');
    await page.getByRole('combobox', { name: 'State' }).selectOption('unpaid');
    await page.getByLabel('Reason').fill('Ticket 12');
    await click('Reset', page.getByRole('dialog'));
    await sees(/reset .*draft → unpaid · Ticket 12/, region('Timeline'));
    await sees(/after 30m pending in (29|30)m/, region('Timers'));

    await click('Send an event');
    await send('payment.received', '{ "cents": 1 }');
    await sees(/refused in unpaid: short-payment/, page.getByRole('dialog'));
    await send('payment.received', '{ "cents": 100 }');
    await sees(/Now in paid/);
  });

  it('has no buttons that change anything when it is read-only', async () => {
    t = await startApp({ console: { readOnly: true } });
    await t.submit('17');
    await t.strand('17');
    const [{ id }] = await t.outbox.find();
    const views = {
      '': /Listeners/,
      deliveries: /newest/,
      [`deliveries/${id}`]: /Details/,
      'workflows/order?id=17': /Timers/,
    };
    for (const [address, loaded] of Object.entries(views)) {
      await open(address);
      await sees(loaded);
      const buttons = await page.getByRole('button').allInnerTexts();
      expect(buttons.filter((text) => !['Search', 'Look up'].includes(text))).toEqual([]);
    }
  });

  it('explains what is empty, missing or failing, and recovers', async () => {
    t = await startApp();
    await page.goto(`${t.url}/#/deliveries`);
    await sees(/The outbox is empty/);
    await open('workflows/order?id=9');
    await sees(/Not found.*9/);

    const { records } = engineOf(t.outbox).store;
    const failing = jest.spyOn(records, 'find').mockRejectedValue(new Error('The database is down'));
    await open('deliveries');
    await sees(/could not be loaded The database is down/);
    failing.mockRestore();
    await click('Try again');
    await sees(/The outbox is empty/);

    await open();
    await sees(/Nothing needs attention/);
    await t.app.getHttpAdapter().close();
    await sees(/Not up to date. The application cannot be reached.*Listeners/);
  });

  it('keeps its text readable in light and in dark', async () => {
    t = await startApp();
    await open();
    await sees(/Listeners/);
    const brightness = async (colorScheme) => {
      await page.emulateMedia({ colorScheme });
      const colours = await page
        .locator('body')
        .evaluate((it) => ['color', 'backgroundColor'].map((name) => getComputedStyle(it)[name]));
      return colours.map((colour) => (Number(colour.match(/\d+/)[0]) > 128 ? 'bright' : 'dim'));
    };
    expect(await brightness('light')).toEqual(['dim', 'bright']);
    expect(await brightness('dark')).toEqual(['bright', 'dim']);
  });
});
