import { findProgram } from '@test/support/servers';
import { until } from '@test/support/waiting';
import { chromium, type Locator, type Page } from 'playwright-core';

export function launchChromium() {
  return chromium.launch({
    executablePath: findProgram('chromium'),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-proxy-server',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
}

const PATIENCE = 15_000;
const SCREENS = { desktop: { width: 1280, height: 720 }, phone: { width: 390, height: 800 } };

/**
 * One browser tab for the tests of a `describe`, on the console of the application that `app` returns. A test fails if
 * the page throws, logs, or asks another origin for anything. Call it before the `afterEach` that closes the application.
 */
export function useBrowser(app: () => { url: string; origin: string }) {
  let browser, page: Page;
  const complaints: string[] = [];
  beforeAll(async () => {
    browser = await launchChromium();
    page = await browser.newPage();
    page.setDefaultTimeout(PATIENCE);
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => /Failed to load resource/.test(message.text()) || complaints.push(message.text()));
    page.on('request', (request) => request.url().startsWith(app().origin) || complaints.push(request.url()));
  }, 60_000);
  afterAll(() => browser?.close());
  afterEach(async () => {
    await page.goto('about:blank');
    await page.unrouteAll({ behavior: 'ignoreErrors' });
    await page.setViewportSize(SCREENS.desktop);
    expect(complaints.splice(0)).toEqual([]);
  });

  const eventually = (check: () => Promise<unknown>) => until(check, { timeout: PATIENCE });
  return {
    complaints,
    get page() {
      return page;
    },
    open: (address = '') => page.goto(`${app().url}#/${address}`),
    region: (name: string) => page.getByRole('region', { name, exact: true }),
    dialog: () => page.getByRole('dialog'),
    click: (name: string, within: Page | Locator = page) => within.getByRole('button', { name, exact: true }).click(),
    /** Waits for a text, in which each run of white space is one space. */
    sees: (pattern: RegExp, where = page.locator('body')) =>
      eventually(async () => expect((await where.innerText()).replace(/\s+/g, ' ')).toMatch(pattern)),
    rowCount: (count: number, within: Page | Locator = page) =>
      eventually(async () => expect(await within.locator('tbody tr').count()).toBe(count)),
    /** Has the view load now, as it would by itself within seconds. */
    poll: () => page.evaluate(() => document.dispatchEvent(new Event('visibilitychange'))),
    onPhone: () => page.setViewportSize(SCREENS.phone),
    /** The buttons, figures and current states that are off the screen's side, and the buttons too small for a thumb. */
    outOfReach: () =>
      page.locator('button, td, .badge, [aria-current]').evaluateAll((elements) =>
        elements.flatMap((element) => {
          const { left, right, width, height } = element.getBoundingClientRect();
          const isSmall = element.matches('button') && Math.min(width, height) < 44;
          return width > 0 && (left < 0 || right > innerWidth || isSmall) ? [element.textContent] : [];
        }),
      ),
  };
}
