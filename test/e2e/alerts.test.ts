// The baseline of a city with days of history follows its last readings, so these steer the forecast.
import { createHmac } from 'node:crypto';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { addHours } from '../../support/time.ts';
import { alertMessages } from '../../tables/alerts.ts';
import { currentCurves } from '../../tables/curves.ts';
import { apiOf } from '../support/api.ts';
import { reply, silence, startLoopback } from '../support/loopback.ts';
import { hanoi, hourlyCsv, Site } from '../support/site.ts';

const SECRET = 'a secret of the webhook';
const START = new Date('2026-03-01T00:00Z');
const AS_IN_MANIFESTS = ['--auto-promote', '--max-feature-age-minutes', '180'];
/** The table as stored format 3 has it. */
const format3Messages = {
  ...alertMessages,
  columns: Object.fromEntries(Object.entries(alertMessages.columns).slice(0, 10)),
  key: ['location_id', 'episode_id', 'event'],
};

async function youngCity({ env = { ALERT_WEBHOOK_SECRET: SECRET }, ...settings } = {}) {
  const webhook = await startLoopback(() => ({}));
  const alerts = { webhook_url: `${webhook.url}/hook`, quiet_hours: 2, ...settings };
  const site = new Site({ locations: [{ ...hanoi, alert_pm25: 100 }], alerts }, env);
  onTestFinished(() => vi.useRealTimers());
  let hours = 0;
  /** Lets hours pass without a reading. */
  const wait = (count) => {
    hours += count;
    vi.setSystemTime(addHours(START, hours + 0.25));
  };
  /** Reports this many hours near a level, and forecasts. */
  const report = async (pm25, count = 1) => {
    const rows = Array.from({ length: count }, (_, later) => [hours + later, pm25 + ((hours + later + 1) % 3)]);
    wait(count);
    await site.importText(hourlyCsv(START.toISOString(), 'pm25', rows));
    await site.run('build', '--up-to', 'serving-features-gold');
    return site.run('predict', '--auto-promote');
  };
  const setLevel = (alert_pm25) =>
    site.file(
      'ais.yaml',
      stringify({ ...parse(readFileSync(site.configFile, 'utf8')), locations: [{ ...hanoi, alert_pm25 }] }),
    );
  const bodies = () => webhook.requests.map(({ body }) => JSON.parse(body));
  const events = () => bodies().map(({ event, reason }) => (reason ? `${event}: ${reason}` : event));
  const check = () => site.try('check', '--check', 'alert-delivery');
  return { site, webhook, wait, report, setLevel, bodies, events, check };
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
  const { site, webhook, report, events, check } = await youngCity();
  webhook.faults.push(...Array(4).fill(reply(500)));
  expect((await report(200, 48)).logs.map(({ event }) => event)).toContain('alert_not_delivered');
  expect(await site.rows(alertMessages)).toMatchObject([{ delivery: 'pending', attempts: 3 }]);
  expect((await check()).logs[0].message).toMatch(/1 message.*did not reach the webhook.*answered 500/);

  await report(200);
  expect(await site.rows(alertMessages)).toMatchObject([{ delivery: 'delivered', attempts: 5 }]);
  expect([events().length, new Set(webhook.requests.map(({ body }) => body)).size, (await check()).code]).toEqual([
    5, 1, 0,
  ]);
});

it('with too little history the forecast is a baseline that says so, and no message goes unsigned', async () => {
  const { site, report, events } = await youngCity({ env: {} });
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
  const late = await site.try('predict', ...AS_IN_MANIFESTS);
  expect(late.error).toMatch(/13 hours ago/);
  expect(await (await apiOf(site)).forecast('hourly')).toMatchObject({
    age_minutes: 780,
    stale: true,
    hours: { length: 72 },
  });
});

describe('while an episode lasts', () => {
  it('smoke from 150 to 800 is told again as its category rises, in the form of the first message', async () => {
    const { site, report, bodies, events } = await youngCity();
    await report(150, 48);
    for (const pm25 of [200, 330, 520, 800]) await report(pm25, 6);
    await site.run('predict', '--auto-promote');
    expect(events()).toEqual(['foreseen', 'foreseen: worse']);
    const [first, second] = bodies();
    expect(first.id).toBe('hanoi-2026-03-02T23:00:00Z-foreseen');
    expect(Object.keys(first).join(' ')).toBe(
      'id event episode_id location base_hour alert_pm25 data_kind baseline text from to probability peak',
    );
    expect(Object.keys(second)).toEqual(expect.arrayContaining(Object.keys(first)));
    expect(second).toMatchObject({
      id: `${first.id}-2`,
      episode_id: first.episode_id,
      category: 'Hazardous',
      text: expect.stringContaining('Hazardous'),
    });
    expect(second.peak.pm25).toBeGreaterThan(225.4);
    expect(await site.rows(alertMessages)).toMatchObject(Array(2).fill({ delivery: 'delivered', attempts: 1 }));
  });

  it('a reminder comes once a day if the config asks', async () => {
    const { report, events } = await youngCity({ daily_reminder: true });
    await report(150, 48);
    await report(150, 23);
    expect(events()).toEqual(['foreseen']);
    for (let hour = 0; hour < 2; hour++) await report(150);
    expect(events()).toEqual(['foreseen', 'foreseen: reminder']);
  });

  it('a webhook that is set, or replaced, first hears of the episode', async () => {
    const { site, webhook, report, setLevel, events, check } = await youngCity({ webhook_url: undefined });
    await report(200, 48);
    for (const path of ['/first', '/second']) {
      site.env.ALERT_WEBHOOK_URL = webhook.url + path;
      expect((await check()).logs[0].message).toMatch(/has not heard of the open episode/);
      await site.run('predict', '--auto-promote');
      expect((await check()).code).toBe(0);
    }
    setLevel(2000);
    for (let hour = 0; hour < 2; hour++) await report(200);
    expect(events()).toEqual(['foreseen: missed', 'foreseen: missed', 'called_off']);
    expect(webhook.requests.map(({ path }) => path)).toEqual(['/first', '/second', '/second']);
  });

  it('changing the level back and forth repeats no id', async () => {
    const { site, report, setLevel, bodies, events } = await youngCity({ quiet_hours: 1 });
    await report(200, 48);
    const flip = async () => {
      for (const level of [2000, 100]) {
        setLevel(level);
        await site.run('predict', '--auto-promote');
      }
    };
    await flip();
    expect(events()).toEqual(['foreseen']);
    setLevel(2000);
    await report(200);
    for (let time = 0; time < 2; time++) await flip();
    expect(events()).toEqual(['foreseen', 'called_off', 'foreseen']);
    expect(new Set(bodies().map(({ id }) => id)).size).toBe(3);
  });
});

describe('when data stops during an episode', () => {
  it('the check says so, and smoke 13 days later is a new episode', async () => {
    const { wait, report, bodies, check } = await youngCity();
    await report(200, 48);
    wait(13 * 24);
    const stopped = await check();
    await report(200, 30);
    expect(bodies().map(({ id }) => id)).toEqual([
      'hanoi-2026-03-02T23:00:00Z-foreseen',
      'hanoi-2026-03-17T05:00:00Z-foreseen',
    ]);
    expect([stopped.code, (await check()).code]).toEqual([1, 0]);
    expect(stopped.logs[0].message).toMatch(/is open, but the latest forecast is 13 days old/);
  });

  it('one clean reading after the gap does not call it off, and the quiet hours do', async () => {
    const { wait, report, events } = await youngCity();
    await report(200, 48);
    wait(13 * 24);
    await report(10);
    expect(events()).toEqual(['foreseen']);
    await report(10);
    expect(events()).toEqual(['foreseen', 'called_off']);
  });

  it('a run that fails on old features still delivers what is pending', async () => {
    const { site, webhook, wait, report } = await youngCity();
    webhook.faults.push(...Array(3).fill(reply(500)));
    await report(200, 48);
    wait(5);
    expect((await site.try('predict', '--max-feature-age-minutes', '180')).code).toBe(1);
    expect(await site.rows(alertMessages)).toMatchObject([{ delivery: 'delivered', attempts: 4 }]);
  });
});

it('a backfill, a dry run and a forecast from staging send nothing', async () => {
  const { site, webhook, report } = await youngCity();
  webhook.faults.push(...Array(3).fill(reply(500)));
  await report(200, 48);
  for (const flags of [['--base-hour', '2026-03-02T23:00Z'], ['--dry-run'], ['--model-status', 'staging']])
    await site.try('predict', ...flags);
  expect(webhook.requests).toHaveLength(3);
});

it('a webhook that hangs holds up no forecast, and is not waited for at each location', async () => {
  const webhook = await startLoopback(() => ({}));
  // More than one batch, and more than are sent to at once.
  const locations = Array.from({ length: 27 }, (_, n) => ({ ...hanoi, id: `city${n}`, latitude: 2 * n }));
  const alerts = { webhook_url: webhook.url, delivery_seconds: 1 };
  const site = new Site({ locations, alerts }, { ALERT_WEBHOOK_SECRET: SECRET });
  onTestFinished(() => vi.useRealTimers());
  vi.setSystemTime(addHours(START, 30.25));
  const readings = Array.from({ length: 30 }, (_, hour) => [hour, 200 + (hour % 3)]);
  for (const { id } of locations)
    await site.importText(hourlyCsv(START.toISOString(), 'pm25', readings), '--location', id);
  await site.run('build', '--up-to', 'serving-features-gold');

  let storedAtFirstRequest;
  webhook.fault = () => {
    storedAtFirstRequest ??= site.rows(currentCurves, { horizon_hour: 1 });
    return silence;
  };
  await site.run('predict', '--all-locations', '--auto-promote');
  expect(await storedAtFirstRequest).toHaveLength(27);
  const hung = await site.rows(alertMessages);
  expect(hung).toMatchObject(Array(27).fill({ delivery: 'pending', last_error: expect.any(String) }));
  expect(hung.filter(({ attempts }) => attempts > 0)).toHaveLength(8);

  webhook.fault = () => undefined;
  site.file('ais.yaml', readFileSync(site.configFile, 'utf8').replace('delivery_seconds: 1', 'delivery_seconds: 300'));
  await site.run('predict', '--all-locations', '--auto-promote');
  expect(await site.rows(alertMessages)).toMatchObject(Array(27).fill({ delivery: 'delivered' }));
});

describe('an episode that stored format 3 left open', () => {
  /** Leaves only what that format has of the table, and of an episode only its first message. */
  async function downgrade(site) {
    const [first] = await site.rows(format3Messages);
    rmSync(join(site.folder, 'warehouse', ...alertMessages.name.split('.')), { recursive: true });
    await site.write(format3Messages, [first]);
  }

  it('carries on after days, is told when it worsens, and is called off under its own id', async () => {
    const { site, report, setLevel, bodies, events } = await youngCity();
    await report(150, 48);
    for (let day = 0; day < 3; day++) await report(150, 24);
    await downgrade(site);
    await report(150);
    expect(events()).toEqual(['foreseen']);
    await report(260, 12);
    setLevel(5000);
    for (let hour = 0; hour < 2; hour++) await report(260);
    const ids = ['foreseen', 'foreseen-2', 'called_off'].map((end) => `hanoi-2026-03-02T23:00:00Z-${end}`);
    expect(bodies().map(({ id }) => id)).toEqual(ids);
    expect(await site.rows(alertMessages)).toMatchObject(Array(3).fill({ delivery: 'delivered', attempts: 1 }));
  });

  it('gives way to the smoke after a gap, which that format kept silent about', async () => {
    const { site, wait, report, bodies } = await youngCity();
    await report(150, 48);
    wait(13 * 24);
    await report(150, 30);
    await downgrade(site);
    await report(150);
    expect(bodies().at(-1).id).toBe('hanoi-2026-03-17T06:00:00Z-foreseen');
  });

  it('is told to a new webhook once, from the files that a release wrote', async () => {
    const { site, bodies } = await youngCity();
    site.file('ais.yaml', stringify({ locations: [{ ...hanoi, alert_pm25: 30 }], alerts: site.settings.alerts }));
    cpSync('test/fixtures/format-3', join(site.folder, 'warehouse'), { recursive: true });
    const [{ episode_id, base_hour, body }] = await site.rows(alertMessages);
    vi.setSystemTime(addHours(base_hour, 1.25));
    for (let run = 0; run < 2; run++) await site.run('predict');
    expect(bodies()).toMatchObject([{ id: `${episode_id}-foreseen-2`, episode_id, reason: 'missed' }]);
    expect(await site.rows(alertMessages)).toMatchObject([{ body, delivery: 'none' }, { delivery: 'delivered' }]);
  });

  it('has its pending message delivered once', async () => {
    const { site, webhook, report, bodies } = await youngCity();
    webhook.faults.push(...Array(3).fill(reply(500)));
    await report(150, 48);
    await downgrade(site);
    for (let hour = 0; hour < 2; hour++) await report(150);
    expect(bodies()).toEqual(Array(4).fill(bodies()[0]));
    expect(await site.rows(alertMessages)).toMatchObject([{ delivery: 'delivered', attempts: 4 }]);
  });
});

describe("the webhook's address", () => {
  const PATH = '/services/t0ken?key=t0ken';

  it('comes from its variable before the config, also with the line end that a Secret may have', async () => {
    const { site, webhook, report } = await youngCity();
    site.env.ALERT_WEBHOOK_URL = `${webhook.url}${PATH}\n`;
    await report(200, 48);
    expect(webhook.requests).toMatchObject([{ path: '/services/t0ken', query: { key: 't0ken' } }]);
  });

  it('reaches no log and no table, whatever goes wrong', async () => {
    const { site, webhook, report, check } = await youngCity({ webhook_url: undefined });
    const expectHidden = async (run, cause) => {
      const [rows, checked] = [await site.rows(alertMessages), await check()];
      expect(rows).toMatchObject([{ delivery: 'pending', last_error: expect.stringMatching(cause) }]);
      expect(JSON.stringify([run, checked, rows])).not.toMatch(/t0ken|127\.0\.0\.1/);
    };
    site.env.ALERT_WEBHOOK_URL = webhook.url + PATH;
    webhook.fault = () => reply(404, { error: `There is no ${PATH}` });
    await expectHidden(await report(200, 48), /answered 404; check ALERT_WEBHOOK_URL/);
    webhook.fault = () => (response) => response.destroy();
    await expectHidden(await site.run('predict', '--auto-promote'), /ECONNRESET/);
    site.env.ALERT_WEBHOOK_URL = `127.0.0.1${PATH}`;
    await expectHidden(await site.run('predict', '--auto-promote'), /ALERT_WEBHOOK_URL is not an http/);
  });
});

it('a doubted reading holds back an all-clear', async () => {
  const { report, events } = await youngCity({ quiet_hours: 3 });
  await report(20, 48);
  await report(200, 2);
  await report(20, 80);
  await report(20);
  await report(990);
  await report(20);
  await report(20);
  expect(events()).toEqual(['foreseen']);
  await report(20);
  expect(events()).toEqual(['foreseen', 'called_off']);
});
