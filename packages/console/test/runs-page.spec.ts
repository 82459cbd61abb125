import { FastifyAdapter } from '@nestjs/platform-fastify';
import { describeWith } from '@test/support/servers';
import { useBrowser } from './browser';
import { startShop } from './shop';

describeWith('chromium', 'runs, schedules, limits and tenants, in Chromium', () => {
  let t;
  const b = useBrowser(() => t);
  afterEach(() => t.close());
  const follow = (name, within = b.page as any) => within.getByRole('link', { name, exact: true }).click();
  const transactions = { tenancy: {} };

  it('leads from the overview to a stuck run, and asks before each change of a run', async () => {
    t = await startShop({ platform: new FastifyAdapter() });
    await t.jam('<b>1</b>');
    await t.place('2');
    await b.open();
    await b.sees(/checkout has 1 stuck run/);
    await follow('See why');
    await follow('<b>1</b>');
    await b.sees(
      /charge completed.*Answered by cart.refused.*Undo charge stuck.*bank answered 503/,
      b.region('Timeline'),
    );
    await b.click('Retry');
    await b.sees(/The undo of “charge” runs again now.*will end as failed/, b.dialog());
    expect(await t.statusOf('<b>1</b>')).toBe('stuck');
    await b.click('Retry run', b.dialog());
    await b.sees(/Status undoing/);

    await b.open('runs/checkout?id=2');
    await b.sees(/Waits for cart.approved or cart.refused, and times out in/);
    await b.click('Cancel run');
    await b.sees(/stops for good/, b.dialog());
    await b.click('Back');
    await b.click('Signal');
    expect(await b.dialog().getByLabel('Event').inputValue()).toBe('');
    await b.dialog().getByLabel('Event').selectOption('cart.approved');
    await b.dialog().getByLabel('Payload').fill('{ "orderId": "2" }');
    await b.click('Send signal');
    await b.sees(/pin must be text/, b.dialog());
    await b.dialog().getByLabel('Payload').fill('{ "orderId": "2", "pin": "secret" }');
    await b.click('Send signal');
    await b.sees(/Sent cart.approved to checkout 2/);
    await t.outbox.drain();
    await b.poll();
    await b.sees(/Status completed/);
    expect(await b.page.content()).not.toContain('secret');
    await follow('2 completed');
    await b.rowCount(2);
  });

  it("keeps the chosen tenant from page to page, and runs the schedule of a row's own tenant", async () => {
    t = await startShop({ transactions });
    for (const tenant of ['acme', 'a&b']) {
      await t.place('1', tenant);
      await t.scheduleReport('report', tenant);
    }
    await b.open('schedules');
    await b.click('Run report of a&b now');
    await b.sees(/An extra tick goes to report/, b.dialog());
    await b.click('Run now', b.dialog());
    await b.sees(/Stored an extra tick/);
    await t.outbox.drain();
    expect(t.done).toEqual(['a&b report']);

    await b.page.getByLabel('Tenant', { exact: true }).fill('acme');
    await b.page.keyboard.press('Enter');
    await b.rowCount(1);
    await follow('Runs');
    await b.rowCount(1, b.region('Newest first'));
    await follow('1', b.region('Newest first'));
    await b.click('Cancel run');
    await b.click('Cancel run', b.dialog());
    await b.sees(/Cancelled checkout 1 of acme/);
    expect([await t.statusOf('1', 'acme'), await t.statusOf('1', 'a&b')]).toEqual(['undoing', 'waiting']);
    await follow('Overview');
    await b.sees(/durable.run.checkout/);
    expect(await b.page.getByRole('button', { name: /^Pause/ }).count()).toBe(0);
  });

  it('fits a phone, and offers a confined operator no other tenant', async () => {
    t = await startShop({ transactions, console: { authorize: () => ({ tenant: '"acme"', access: true }) } });
    await t.place('1', '"acme"');
    await t.scheduleReport('report', '"acme"');
    await t.text(['1', '1'], '"acme"');
    await b.onPhone();
    for (const [address, text] of [
      ['runs', /1 run/],
      ['runs/checkout?id=1', /Waits for/],
      ['schedules', /Run now/],
      ['limits', /phone masked 1 1 per 1d for each phone/],
    ] as const) {
      await b.open(address);
      await b.sees(text);
      expect(await b.outOfReach()).toEqual([]);
    }
    await b.sees(/tenant "acme"/);
    expect(await b.page.getByLabel('Tenant', { exact: true }).count()).toBe(0);
  });
});
