import { expect, it } from 'vitest';
import { startOfHour } from '../../support/time.ts';
import { openBrowser } from '../support/browser.ts';
import { startAis } from '../support/process.ts';
import { hanoi, paris, Site } from '../support/site.ts';

it('the page works in Chromium on a phone, in both languages, with nothing from elsewhere', async () => {
  const site = new Site({ locations: [hanoi, { ...paris, name: '<b>Paris</b>' }] });
  await site.importSimulated({ lastHour: startOfHour(new Date()) });
  const lastWeek = new Date(Date.now() - 7 * 86_400_000).toISOString().slice(0, 10);
  for (const args of [['build'], ['train'], ['promote', '--latest', '--force'], ['predict', '--start-date', lastWeek]])
    await site.run(...args);
  const { url } = await startAis(['serve', '--port', '0'], { env: site.env }).logged('listening');
  const { days } = await (await fetch(`${url}/api/v1/hanoi/pm25/forecast/daily`)).json();

  const { page, requests, complaints } = await openBrowser({
    viewport: { width: 340, height: 700 },
    locale: 'vi-VN',
    timezoneId: 'America/Lima',
  });
  const overflow = () => page.evaluate('document.documentElement.scrollWidth - innerWidth');

  await page.goto(url);
  expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe('PM2.5 tại Hanoi');
  expect(await page.getByRole('status').innerText()).toContain('Dữ liệu mô phỏng');
  expect(await overflow()).toBe(0);

  await page.getByRole('link', { name: 'English' }).click();
  const cards = await page.getByRole('article').allInnerTexts();
  expect(cards).toHaveLength(4);
  expect(cards[0]).toContain(
    `${String((new Date(await page.locator('time').first().getAttribute('datetime')).getUTCHours() + 7) % 24).padStart(2, '0')}:00`,
  );
  expect(cards[3]).toContain(`US AQI ${days[2].aqi} · ${days[2].category}`);
  expect(await page.getByRole('img', { name: /last two days and the next three/ }).count()).toBe(1);
  await page.getByText('Every hour as a table').click();
  expect(await page.getByRole('row').count()).toBe(73);
  expect(await page.getByRole('img', { name: /hours ahead: off by \d+/ }).count()).toBe(3);
  expect(await overflow()).toBe(0);

  await page.getByRole('combobox', { name: 'City' }).selectOption('paris');
  await page.getByRole('button', { name: 'Show' }).click();
  await page.getByText('There is no forecast for this city yet.').waitFor();
  expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe('PM2.5 in <b>Paris</b>');
  expect([requests.filter((each) => !each.startsWith(url)), complaints]).toEqual([[], []]);
});
