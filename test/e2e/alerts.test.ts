// The baseline of a city with days of history follows its last readings, so these steer the forecast.
import { createHmac } from 'node:crypto';
import { expect, it, onTestFinished, vi } from 'vitest';
import { addHours } from '../../support/time.ts';
import { alertMessages } from '../../tables/alerts.ts';
import { apiOf } from '../support/api.ts';
import { reply, startLoopback } from '../support/loopback.ts';
import { hanoi, hourlyCsv, Site } from '../support/site.ts';

const SECRET = 'a secret of the webhook';
const START = new Date('2026-03-01T00:00Z');

async function youngCity(env = { ALERT_WEBHOOK_SECRET: SECRET }) {
  const webhook = await startLoopback(() => ({}));
  const alerts = { webhook_url: `${webhook.url}/hook`, quiet_hours: 2 };
  const site = new Site({ locations: [{ ...hanoi, alert_pm25: 100 }], alerts }, env);
  onTestFinished(() => vi.useRealTimers());
  let hours = 0;
  /** Reports this many hours near a level, and forecasts. */
  const report = async (pm25, count = 1) => {
    const rows = Array.from({ length: count }, () => [hours++, pm25 + (hours % 3)]);
    vi.setSystemTime(addHours(START, hours + 0.25));
    await site.importText(hourlyCsv(START.toISOString(), 'pm25', rows));
    await site.run('build', '--up-to', 'serving-features-gold');
    return site.run('predict', '--auto-promote');
  };
  const events = () => webhook.requests.map(({ body }) => JSON.parse(body).event);
  return { site, webhook, report, events };
}

it('a webhook gets one signed message when an episode is foreseen, and one when it is called off', async () => {
  const { site, webhook, report, events } = await youngCity();
  await report(20, 48);
  expect(events()).toEqual([]);
  await report(200, 30);
  await site.run('predict', '--auto-promote');
  await report(200);
  expect(events()).toEqual(['foreseen']);
  const [{ headers, body }] = webhook.requests;
  const signature = createHmac('sha256', SECRET).update(`${headers['x-timestamp']}./hook.${body}`).digest('hex');
  expect(headers['x-signature']).toContain(signature);
  expect(JSON.parse(body)).toMatchObject({
    location: 'hanoi',
    alert_pm25: 100,
    text: expect.stringContaining('may reach 100'),
  });

  // The first quiet forecast still has one with an alert just before it.
  await site.importText(
    hourlyCsv(
      START.toISOString(),
      'pm25',
      Array.from({ length: 79 }, (_, hour) => [hour, 10 + (hour % 3)]),
    ),
  );
  await report(10);
  expect(events()).toEqual(['foreseen']);
  for (let hour = 0; hour < 2; hour++) await report(10);
  expect(events()).toEqual(['foreseen', 'called_off']);
  const messages = await site.rows(alertMessages);
  expect(messages).toMatchObject(
    Array(2).fill({ episode_id: JSON.parse(body).episode_id, delivery: 'delivered', attempts: 1 }),
  );
});

it('a delivery that fails is recorded, fails a check, and is made by the next run', async () => {
  const { site, webhook, report, events } = await youngCity();
  webhook.faults.push(...Array(4).fill(reply(500)));
  expect((await report(200, 48)).logs.map(({ event }) => event)).toContain('alert_not_delivered');
  expect(await site.rows(alertMessages)).toMatchObject([{ delivery: 'pending', attempts: 3 }]);
  const check = () => site.try('check', '--check', 'alert-delivery');
  expect((await check()).logs[0].message).toMatch(/1 message.*did not reach the webhook.*answered 500/);

  await report(200);
  expect(await site.rows(alertMessages)).toMatchObject([{ delivery: 'delivered', attempts: 5 }]);
  expect([events().length, new Set(webhook.requests.map(({ body }) => body)).size, (await check()).code]).toEqual([
    5, 1, 0,
  ]);
});

it('with too little history the forecast is a baseline that says so, and no message goes unsigned', async () => {
  const { site, report, events } = await youngCity({});
  await report(200, 48);
  expect([events(), (await site.rows(alertMessages))[0].last_error]).toEqual([
    [],
    expect.stringContaining('ALERT_WEBHOOK_SECRET'),
  ]);
  const api = await apiOf(site);
  const { baseline, hours } = await api.forecast('hourly');
  expect([baseline, hours.length, hours[23].pm25]).toEqual(['persistence', 72, 200]);
  expect(await api.forecast('latest')).toMatchObject({ baseline, forecast: { '24h': { pm25: 200 } } });
  expect(await api.page()).toContain('This is a baseline');

  vi.setSystemTime(addHours(START, 61));
  await site.importText(hourlyCsv(START.toISOString(), 'pm25', [[48, 190]]));
  await site.run('build', '--up-to', 'serving-features-gold');
  const late = await site.try('predict', '--auto-promote', '--max-feature-age-minutes', '180');
  expect(late.error).toMatch(/13 hours ago/);
  expect(await (await apiOf(site)).forecast('hourly')).toMatchObject({
    age_minutes: 780,
    stale: true,
    hours: { length: 72 },
  });
});
