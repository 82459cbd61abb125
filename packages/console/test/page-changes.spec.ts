import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { engineOf } from '@oncommit/outbox/internal';
import { TypeOrmTransactionAdapter } from '@oncommit/typeorm';
import { createDatabase, describeEachDialect } from '@test/support/databases';
import { describeWith } from '@test/support/servers';
import { latch, until } from '@test/support/waiting';
import request from 'supertest';
import { DataSource } from 'typeorm';
import { startApp } from './app';
import { useBrowser } from './browser';
import { Paid } from './flows';

describeWith('chromium', 'changes made on the page', () => {
  let t, cleanUp;
  const browser = useBrowser(() => t);
  const { open, region, dialog, click, sees, rowCount, poll } = browser;
  afterEach(async () => {
    await t.close();
    await cleanUp?.();
    cleanUp = undefined;
  });
  const idsOf = async (filter) => (await t.outbox.find(filter)).map(({ id }) => id);
  const button = (name) => browser.page.getByRole('button', { name, exact: true });

  describeEachDialect('bulk changes and timers', (dialect) => {
    const Platform = dialect === 'postgres' ? ExpressAdapter : FastifyAdapter;
    it(`hit what the operator was shown and no more, with ${Platform.name}`, async () => {
      const database = await createDatabase(dialect);
      const dataSource = await new DataSource(database.typeOrm).initialize();
      cleanUp = () => dataSource.destroy().then(() => database.drop());
      t = await startApp({ adapter: new TypeOrmTransactionAdapter(dataSource), platform: new Platform() });
      const { page } = browser;
      for (const id of ['1', '2', '3']) await t.submit(id);
      for (const n of [1, 2]) await t.publish('mail.wanted', n);
      await t.publish('mail.wanted', 'reminder', { delay: '1d' });

      await open();
      await page.locator('.tile strong').getByRole('link', { name: '2' }).click();
      await sees(/2 deliveries, newest first/);
      await click('Cancel all matching');
      await sees(/Cancel 2 deliveries\?.*None is a timer/, dialog());
      await t.publish('mail.wanted', 'unseen');
      await click('Cancel 2 deliveries');
      await sees(/Cancelled 2 deliveries/);
      expect(await t.outbox.stats()).toMatchObject({ cancelled: 2, delayed: 4, pending: 5 });

      await open('deliveries');
      await sees(/7 deliveries/);
      await click('Cancel all matching');
      await sees(/5 deliveries\?.*4 are timers.*3 timers of workflows.*1 delayed delivery/, dialog());
      await click('Cancel 5 deliveries');
      await sees(/Cancelled 5 deliveries/);

      const [timer] = await t.outbox.find({ name: 'workflow:timer', key: '1' });
      await open(`deliveries/${timer.id}`);
      await click(`Put back delivery ${timer.id}`);
      await click('Put back', dialog());
      await sees(/Put back 1 delivery/);
      expect(await t.outbox.find({ delayed: true })).toMatchObject([{ id: timer.id, dueAt: timer.dueAt }]);
      await engineOf(t.outbox).advanceTime('31m');
      await t.outbox.drain();
      expect(['1', '2'].map((id) => t.orders.get(id).state)).toEqual(['expired', 'unpaid']);
    });
  });

  it('asks before a timer or a cancelled delivery runs, and leaves one whose status has changed', async () => {
    t = await startApp();
    await t.submit('1');
    await t.publish('mail.wanted', {});
    await t.outbox.cancel('2');
    await open('deliveries');
    await click('Retry delivery 2');
    await sees(/that someone cancelled would run after all/, dialog());
    await click('Back');
    await click('Run now delivery 1');
    await sees(/ahead of time.*takes the transition now/, dialog());
    await t.outbox.cancel('1');
    await click('Run now', dialog());
    await sees(/Delivery 1 is cancelled. It was pending when you chose it/, dialog());
    expect(await idsOf({ status: 'cancelled' })).toEqual(['2', '1']);
  });

  it('does not retry an older delivery that died after the count, and lists those that die again', async () => {
    t = await startApp();
    await t.publish('mail.wanted', {}, { delay: '1h' });
    await t.bury(['a', 'b']);
    await open('deliveries?status=dead');
    await click('Retry all dead');
    await sees(/Retry 2 deliveries\?/, dialog());
    t.outage.error = 'Still down';
    await engineOf(t.outbox).advanceTime('1h');
    await t.outbox.drain();
    await click('Retry 2 deliveries');
    await sees(/1 delivery, newest first/);
    expect(await idsOf({ status: 'dead' })).toEqual(['1']);
    await t.outbox.drain();
    await sees(/3 deliveries, newest first/);
  });

  it('takes one action for two clicks, although another row has moved under the pointer', async () => {
    t = await startApp();
    await t.bury([...'abcd']);
    const { page } = browser;
    const posts: string[] = [];
    await page.route('**/api/retry', (route) => (posts.push(route.request().postDataJSON().ids), route.continue()));
    await open('deliveries?status=dead');
    await button('Retry delivery 4').hover();
    const press = (clickCount) => page.mouse.down({ clickCount }).then(() => page.mouse.up({ clickCount }));
    // With its animations held, the page stays in the moment after the shift however slow this machine is.
    const devTools = await page.context().newCDPSession(page);
    await devTools.send('Animation.setPlaybackRate', { playbackRate: 0 });
    await press(1);
    await rowCount(3);
    await press(1);
    await devTools.send('Animation.setPlaybackRate', { playbackRate: 1 });
    await until(() =>
      button('Retry delivery 3').evaluate((it) => it.matches(':hover') && it.getAnimations().length === 0),
    );
    await press(2);
    await click('Retry delivery 1');
    await until(() => expect(posts.flat()).toEqual(['4', '1']));
  });

  it('gives up on a request that hangs, and meanwhile lets other buttons work', async () => {
    t = await startApp();
    await t.bury(['a']);
    const { page } = browser;
    const asked = latch();
    await page.route('**/api/pause', asked.open);
    await open();
    await page.evaluate(() => {
      const { setTimeout } = window;
      // The first timer of 20 s after the click is its request's deadline.
      const intercept = (work, delay) =>
        delay === 20_000 ? void Object.assign(window, { setTimeout, passDeadline: work }) : setTimeout(work, delay);
      addEventListener('click', () => Object.assign(window, { setTimeout: intercept }), { capture: true, once: true });
    });
    await click('Pause mail');
    await asked.opened;
    await click('Retry delivery 1');
    await sees(/Retried 1 delivery/);
    await page.evaluate(() => (window as any).passDeadline());
    await sees(/did not answer within 20 s. The change may have been made/);
  });

  it('keeps the place in a list on Back, and has its total', async () => {
    t = await startApp();
    for (let n = 0; n < 60; n++) await t.publish('mail.wanted', n);
    const { page } = browser;
    await open('deliveries');
    await sees(/60 deliveries/);
    const row = page.getByRole('link', { name: '15', exact: true });
    await row.scrollIntoViewIfNeeded();
    const place = await page.evaluate(() => scrollY);
    expect(place).toBeGreaterThan(0);
    await row.click();
    await sees(/Details/);
    await page.goBack();
    await until(async () => expect(await page.evaluate(() => scrollY)).toBe(place));
  });

  it('keeps a payload open as entries arrive, and clears the page when access is withdrawn', async () => {
    let access = true;
    t = await startApp({ console: { authorize: () => access } });
    const pay = (cents) => t.publish(Paid, { orderId: '1', cents }).then(() => t.outbox.drain());
    await t.submit('1');
    await pay(11);
    await open('workflows/order?id=1');
    await region('Timeline').getByText('Payload', { exact: true }).first().click();
    await pay(22);
    await poll();
    await sees(/short-payment.*short-payment.*"cents": 11/, region('Timeline'));
    await click('Reset');
    await dialog().waitFor();
    access = false;
    await poll();
    await sees(/You have no access/);
    expect(await browser.page.locator('html').textContent()).not.toMatch(/cents|unpaid|order 1/);
  });

  it('has every figure and button within reach on a phone, and shows an error that starts with a newline', async () => {
    t = await startApp();
    await t.bury(['customer-204'], { error: '\nInvalid `prisma.order.update()` invocation' });
    await t.submit('17');
    await t.strand('17');
    await browser.onPhone();
    const views = {
      '': /Error: Invalid `prisma/,
      deliveries: /Error: Invalid `prisma/,
      'deliveries/1': /Details/,
      'workflows/order?id=17': /Timeline/,
    };
    for (const [address, loaded] of Object.entries(views)) {
      await open(address);
      await sees(loaded);
      expect(await browser.outOfReach()).toEqual([]);
    }
  });
});

describe('what is pasted or sent by hand', () => {
  let t;
  afterEach(() => t.close());
  const ask = async (name, query) => (await request(t.url).get(`/api/${name}`).query(query)).body;

  it('finds an id with a space or a hash sign, unless a key has them itself', async () => {
    t = await startApp();
    await t.bury(['3', '#4', '4']);
    for (const id of ['3 ', '#3', ' # 3\n']) expect(await ask('delivery', { id })).toMatchObject({ id: '3' });
    expect(await ask('deliveries', { key: '#3 ' })).toMatchObject({ deliveries: [{ id: '1' }], tidied: { key: '3' } });
    expect(await ask('deliveries', { key: '#4' })).toMatchObject({ deliveries: [{ id: '2' }] });
  });

  it('changes no more than the count in its bounds, and refuses bad ones', async () => {
    t = await startApp();
    await t.bury([...'abc']);
    const cancel = (body) => request(t.url).post('/api/cancel').set('X-Oncommit-Console', '1').send(body);
    const { bounds } = await ask('impact', { change: 'cancel' });
    await cancel({ filter: {}, bounds: { ...bounds, count: '3' } }).expect(400);
    await cancel({ filter: { delayed: 'no' } }).expect(400);
    await cancel({ ids: ['1', '2'], statuses: ['dead'] }).expect(400);
    await cancel({ filter: {}, bounds: { ...bounds, count: 2 } }).expect(200, { count: 2, refusals: [] });
  });
});
