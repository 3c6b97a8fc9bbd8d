import { expect, type Locator, type Page, test } from '@playwright/test';

const HTML = '<h1>Ada</h1><button onclick="console.log(1)">Save</button>';
const SOON = { timeout: 50 };

class Form {
  readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  async save(): Promise<void> {
    await this.page.getByRole('button').click();
    await expect(this.page.locator('h2')).toBeVisible();
  }

  isSaved(): Promise<boolean> {
    return this.page.locator('h2').isVisible();
  }
}

async function appears(locator: Locator): Promise<boolean> {
  try {
    await expect(locator).toBeVisible(SOON);
    return true;
  } catch {
    return false;
  }
}

test.beforeEach(({ page }) => page.setContent(HTML));

test('missing-await: an assertion that is still waiting', async ({ page }) => {
  expect(page.locator('h2')).toBeVisible(); // <- here
  // never says: has been closed
});

test('missing-await: an action that happens to be in time', async ({ page }) => {
  page.getByRole('button').click(); // <- here
  await page.waitForEvent('console');
  // says: put void before it
});

test('missing-await: a method of a page object', async ({ page }) => {
  new Form(page).save(); // <- here
  // says: It calls click() at
});

test('missing-await: an async forEach', async ({ page }) => {
  ['Ada'].forEach(async (name) => await expect(page.locator('h1')).toHaveText(name)); // <- here
  // says: forEach() does not wait
});

test('missing-await: a promise that is checked', async ({ page }) => {
  expect(page.locator('h2').isVisible()).toBeTruthy(); // <- here
  await page.title();
});

test('missing-await: a promise that becomes a condition', async ({ page }) => {
  const isSaved = new Form(page).isSaved(); // <- here
  if (!isSaved) await page.getByRole('button').click();
  await page.title();
});

test('missing-await: a promise that fails an assertion', async ({ page }) => {
  const name = page.locator('h1').textContent(); // <- here
  expect(name).toBe('Ada'); // <- here
  // says: which is why the assertion has failed
});

test('missing-await: a script that a locator runs', async ({ page }) => {
  page.locator('h1').evaluate(() => (document.title = 'Saved')); // <- here
  await expect(page).toHaveTitle('Saved');
  await page.waitForTimeout(100);
});

test('missing-await: a helper that begins with a route', async ({ page }) => {
  async function open(): Promise<void> {
    await page.route('**/*', (route) => route.fulfill({ contentType: 'text/html', body: HTML }));
    await page.goto('http://localhost/');
  }
  open(); // <- here
  await page.waitForURL('http://localhost/');
});

test('missing-await: a helper that goes on after a script', async ({ page }) => {
  const read = () => page.evaluate(() => document.title);
  const checkTitle = async () => expect(await read()).toBe('');
  checkTitle(); // <- here
  await read();
  await read();
});

test('missing-await: a promise that is taken apart', async ({ page }) => {
  const { hidden } = page.evaluate(() => ({ hidden: true })); // <- here
  expect(hidden).toBeFalsy();
  await page.title();
  // says: is used in place of its value
});

test('missing-await: a move of the clock', async ({ page }) => {
  await page.clock.install();
  page.clock.runFor(1000); // <- here
});

test('missing-await: a request', async ({ request }) => {
  request.get('no URL'); // <- here
});

test('late-failure: an action that is left in the background', async ({ page }) => {
  void page.locator('h2').click(); // <- here
});

test('unreached-assertion: a route handler', async ({ page }) => {
  await page.route('**/users', async (route) => {
    expect(route.request().method()).toBe('POST'); // <- here
    await route.fulfill({ json: [] });
  });
  await expect(page.locator('h1')).toBeVisible();
});

test('swallowed-failure: an empty catch', async ({ page }) => {
  const heading = page.locator('h2');
  // prettier-ignore
  await expect(heading).toBeVisible(SOON).catch(() => {}); // <- here
});

test('passes: waits that start first, and races', async ({ page }) => {
  const logged = page.waitForEvent('console');
  await Promise.all([page.waitForEvent('console'), page.getByRole('button').click()]);
  expect((await logged).text()).toBe('1');
  await Promise.race([expect(page.locator('h2')).toBeVisible(), expect(page.locator('h1')).toBeVisible()]);
  const [missing, there] = [expect(page.locator('h3')).toBeVisible(SOON), page.waitForTimeout(150)];
  await Promise.any([missing, there]);
});

test('passes: optional waits', async ({ page }) => {
  const banner = page.locator('aside');
  const isShown = await expect(banner)
    .toBeVisible(SOON)
    .then(() => true)
    .catch(() => false);
  if (isShown || (await appears(banner))) await banner.click();
  try {
    await expect(banner).toBeVisible(SOON);
    await banner.click();
    await expect(banner).toBeHidden();
  } catch {}
  await expect(banner)
    .toBeVisible(SOON)
    .catch(() => page.setContent(HTML));
  try {
    await page.locator('h1').waitFor();
  } catch {
    await expect(page.locator('h2')).toBeVisible();
  }
});

test('passes: handlers, and calls in the background', async ({ page }) => {
  page.on('dialog', (dialog) => dialog.accept());
  page.on('pageerror', (error) => expect(error.message).toBe('known'));
  page.on('console', (message) => expect(message.type()).not.toBe('error'));
  page.on('download', (download) => expect(download.url()).not.toContain('secret'));
  page.route('http://localhost/', (route) => {
    route.fulfill({ contentType: 'text/html', body: HTML });
  });
  await page.goto('http://localhost/');
  page.waitForEvent('popup').catch(() => {});
  const asked = page.waitForEvent('dialog');
  void page.evaluate(() => alert('Sure?'));
  await asked;
  await page.title();
});

test('passes: a script that sets something off, with a warning', async ({ page }) => {
  page.evaluate(() => (document.title = 'Saved'));
  await expect(page).toHaveTitle('Saved');
});

test('passes: code that is sent to the page, and a list that is known to be empty', async ({ page }) => {
  await page.addInitScript(() => expect(window.name).toBe('never'));
  const rows = page.locator('li');
  await expect(rows).toHaveCount(0);
  for (const row of await rows.all()) await expect(row).toBeVisible();
});
