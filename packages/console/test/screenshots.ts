// Photographs every view of a busy application, in light, in dark and on a phone. docs/images has some of them.
//   node test/support/run-ts.cjs packages/console/test/screenshots.ts <directory>
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { defineWorkflow, memoryStore, Workflow } from '@oncommit/workflow';
import { launchChromium } from './browser';
import { orderFlow, Paid } from './flows';
import { startShop } from './shop';

/** It has what makes a drawing hard: cycles, a loop, and several ways between two states. */
const planFlow = defineWorkflow({
  name: 'plan',
  initial: 'trial',
  states: { trial: {}, active: {}, overdue: {}, closed: { final: true } },
  transitions: [
    { from: ['trial', 'overdue'], on: 'charged', to: 'active' },
    { from: 'active', on: 'charged', to: 'active' },
    { from: 'active', on: 'declined', to: 'overdue' },
    { from: 'overdue', after: '14d', to: 'closed' },
    { from: ['trial', 'active', 'overdue'], on: 'cancelled', to: 'closed' },
  ],
});

@Workflow(planFlow, { store: memoryStore() })
class PlanWorkflow {}

async function stage() {
  const shop = await startShop({ outbox: { relay: { pollInterval: 50 } }, module: { providers: [PlanWorkflow] } });
  const { outbox, publish, engine } = shop;
  await outbox.listen('order.placed', { id: 'billing.invoice', concurrency: 2 }, () => pause(60));
  await outbox.listen(['order.placed', 'product.changed'], { id: 'search.index', concurrency: 1 }, () => pause(22));
  await outbox.listen('order.placed', { id: 'warehouse.export' }, () => {});
  await outbox.pause('warehouse.export');
  for (const id of ['17', '23', '31']) await shop.submit(id);
  await publish(Paid, { orderId: '17', cents: 40 });
  await shop.strand('17');
  await engine.reset(orderFlow, '23', 'expired', { reason: 'The customer called to cancel' });
  await publish(Paid, { orderId: '23', cents: 4900 });
  const payload = { to: 'billing@example.com', template: 'receipt', order: { id: 12, cents: 4900, at: new Date() } };
  const [dead] = await shop.bury(['customer-204'], { payload, error: '550 Mailbox unavailable' });
  await publish('mail.wanted', payload, { key: 'customer-204' });
  await shop.jam('88');
  await shop.place('89');
  await shop.scheduleReport('weekly-report');
  await shop.text(['1', '1', '1']);
  return { shop, dead };
}

/** Orders come in waves, and the page is made to load often, so that its charts fill. */
async function runTraffic({ publish }, page) {
  for (let tick = 0; tick < 40; tick++) {
    const orders = Math.round(7 + 7 * Math.sin(tick / 3) + (tick % 3));
    for (let n = 0; n < orders; n++) await publish('order.placed', {}, { key: `${100 + tick * 20 + n}` });
    for (let n = 0; n < (tick > 14 && tick < 20 ? 16 : 1); n++) await publish('product.changed', {});
    await Promise.all([pause(220), page.evaluate(() => document.dispatchEvent(new Event('visibilitychange')))]);
  }
}

async function main(directory = '.') {
  const [{ shop, dead }, browser] = await Promise.all([stage(), launchChromium()]);
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, deviceScaleFactor: 1.5 });
  page.on('console', (message) => console.log(message.text())).on('pageerror', console.log);
  const shoot = async (name) => {
    for (const look of ['light', 'dark', 'phone']) {
      await page.emulateMedia({ colorScheme: look === 'dark' ? 'dark' : 'light' });
      await page.setViewportSize({ width: look === 'phone' ? 390 : 1280, height: 800 });
      await page.screenshot({ path: join(directory, `${name}-${look}.png`), fullPage: true, animations: 'disabled' });
    }
  };
  const open = async (address) => {
    await page.goto(`${shop.url}#/${address}`);
    await page.locator('.card').first().waitFor();
  };
  await open('');
  await runTraffic(shop, page);
  await shoot('overview');
  const views = {
    deliveries: 'deliveries?listener=mail',
    delivery: `deliveries/${dead}`,
    workflows: 'workflows',
    state: 'workflows/order?state=paid',
    refused: 'refused',
    entity: 'workflows/order?id=17',
    runs: 'runs',
    run: 'runs/checkout?id=88',
    schedules: 'schedules',
    limits: 'limits',
  };
  for (const [name, address] of Object.entries(views)) {
    await open(address);
    await shoot(name);
  }
  await open('deliveries?status=pending&delayed=true');
  await page.getByRole('button', { name: 'Cancel all matching' }).click();
  await page.getByRole('dialog').waitFor();
  await shoot('dialog');
  await Promise.all([browser.close(), shop.close()]);
}

main(process.argv[2]).catch((error) => {
  console.error(error);
  process.exit(1);
});
