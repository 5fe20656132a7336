import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { expectSoundPage, useBrowser } from '../support/browser.js';
import { DEMO, line, writeTemporary } from '../support/logs.js';

const browser = useBrowser();
const PHONE = { width: 375, height: 700 };

test.each([
  ['light', { width: 1280, height: 800 }],
  ['dark', PHONE],
])('from the upload page to a report, in %s at %j', async (colorScheme, viewport) => {
  const { page, trouble } = await browser.newPage({ colorScheme, viewport });
  await page.goto(browser.server.url);
  const long = writeTemporary(
    line({ path: `/${'x'.repeat(3000)}`, status: 500, time: '22/Mar/2026:15:00:00 +0000' }),
    "it's long.log",
  );
  await page.setInputFiles('input[type=file]', [DEMO, long]);
  await page.getByText('Settings').click();
  await page.fill('[name=alert_if]', 'server_error_rate>1%');
  expect(await page.textContent('#curl')).toContain(
    `-F file=@demo.log -F 'file=@it'\\''s long.log' -F 'alert_if=server_error_rate>1%'`,
  );
  await expectSoundPage(page);

  await page.getByRole('button', { name: 'Analyse' }).click();
  await page.waitForURL(/\/reports\/job_/);
  expect(await page.textContent('h1')).toBe('demo.log and 1 more file');
  expect(await page.textContent('.remarks')).toContain('server_error_rate>1% triggered');
  await expectSoundPage(page);

  await page.getByRole('link', { name: 'Reports' }).click();
  await expectSoundPage(page);
  expect(trouble).toEqual([]);
});

test('with scripts off the form works, and the report is whole', async () => {
  const { page } = await browser.newPage({ javaScriptEnabled: false });
  await page.goto(browser.server.url);
  await page.setInputFiles('input[type=file]', DEMO);
  await page.getByRole('button', { name: 'Analyse' }).click();
  await page.locator('#clients').waitFor();
  expect(await page.locator('.chart').count()).toBe(3);
  expect(await page.locator('#clients tbody tr:visible').count()).toBe(10);
  await page.locator('#clients .more').click();
  expect(await page.locator('#clients tbody tr:visible').count()).toBe(100);
});

test('a dropped file is taken, and a refusal is shown on the page', async () => {
  const { page } = await browser.newPage();
  await page.goto(browser.server.url);
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([''], 'dropped.log'));
    return transfer;
  });
  await page.dispatchEvent('.drop', 'drop', { dataTransfer });
  expect(await page.textContent('#curl')).toContain('file=@dropped.log');
  await page.getByRole('button', { name: 'Analyse' }).click();
  expect(await page.getByRole('alert').textContent()).toContain('the file is empty');
});

test('a saved report sorts, shows values on hover, and has no dead link', async () => {
  const { page, trouble } = await browser.newPage();
  const html = await (await browser.server.get(`/reports/${await browser.server.finish(readFileSync(DEMO))}`)).text();
  await page.goto(pathToFileURL(writeTemporary(html, 'saved.html')).href);
  await page.locator('#routes').getByRole('button', { name: '5xx' }).click();
  expect(await page.locator('#routes tbody th').first().textContent()).toBe('POST /orders/:id/pay');
  await page.locator('.columns rect').first().hover();
  expect(await page.textContent('.tooltip')).toMatch(/^Sun 22 Mar 12:00\n\d+ requests/);
  expect(await page.locator('a[href]:not([href^="#"])').count()).toBe(0);
  expect(trouble).toEqual([]);
});
