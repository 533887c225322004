// The days that the forecast exists for, from the readings to the page. All values are made up, except where it says so.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { seededRandom } from '../../ml/random.ts';
import { addHours } from '../../support/time.ts';
import { citySilver } from '../../tables/air-quality.ts';
import { aqComponents, aqDaily, aqIndex } from '../../tables/aq.ts';
import { apiOf } from '../support/api.ts';
import { hanoi, hasTestData, hourlyCsv, needsTestData, Site, testData } from '../support/site.ts';

/** Hours count from here. */
const ZERO = new Date('2024-06-01T00:00Z');
const isoAt = (hour) => addHours(ZERO, hour).toISOString().replace('.000', '');
const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const lone = (first, values) => values.map((pm25, index) => [first + index, 'a', pm25]);

afterEach(() => vi.useRealTimers());

function reportOf(site, rows) {
  vi.setSystemTime(addHours(ZERO, Math.max(...rows.map(([hour]) => hour)) + 1));
  return site.importText(hourlyCsv(ZERO.toISOString(), 'station_id,pm25', rows));
}

/** What people are given twenty minutes after that hour has ended. */
async function servedAfter(site, hour) {
  vi.setSystemTime(addHours(ZERO, hour + 4 / 3));
  await site.run('build', '--up-to', 'serving-features-gold');
  const { stdout } = await site.run('predict', '--auto-promote');
  const api = await apiOf(site);
  return { ...api, stdout, hourly: await api.forecast('hourly'), latest: await api.forecast('latest') };
}

/** Clean air with a daily cycle and slow swings, up to the hour before `ZERO`. A station reads its standing times that. */
function cleanAir(days, standings) {
  const random = seededRandom(1);
  let swing = 0;
  return Array.from({ length: 24 * days }, (_, index) => index - 24 * days).flatMap((hour) => {
    swing = 0.93 * swing + 0.3 * (random() - 0.5);
    const city = 7 * Math.exp(swing + 0.2 * Math.sin((2 * Math.PI * hour) / 24));
    return standings.map((standing, station) => [
      hour,
      'abcdefgh'[station],
      (city * standing * (0.95 + 0.1 * random())).toFixed(1),
    ]);
  });
}

describe('one monitor, and no model yet', () => {
  const calm = lone(
    -71,
    Array.from({ length: 72 }, (_, hour) => 43 + (hour % 3)),
  );

  it('a leap is shown as doubted, and then forecast from', async () => {
    const site = new Site();
    await reportOf(site, calm);
    const before = await servedAfter(site, 0);
    expect([before.latest.doubted_reading, await before.page()]).toEqual([
      undefined,
      expect.stringContaining('No warning'),
    ]);

    await reportOf(site, lone(1, [560]));
    const doubting = await servedAfter(site, 1);
    for (const route of ['latest', 'hourly', 'daily'])
      expect(await doubting.forecast(route)).toMatchObject({
        base_hour: isoAt(0),
        doubted_reading: { time: isoAt(1), pm25: 560 },
      });
    expect(await doubting.page()).toMatch(/A reading of 560 µg\/m³ .* is in doubt.*Bad air cannot be ruled out/s);
    expect(await doubting.page()).not.toMatch(/No warning|go easy outdoors/);
    expect(await doubting.page('?lang=vi')).toContain('Số đo 560 µg/m³');
    expect(await doubting.page('?lang=vi')).not.toContain('Không có cảnh báo');
    expect(doubting.stdout).toContain('560 µg/m³ at 2024-06-01T01:00:00Z is doubted');

    await reportOf(site, lone(2, [720, 1100, 1250, 1400]));
    const { latest, hourly, page } = await servedAfter(site, 5);
    expect([latest.pm25_now, latest.doubted_reading, hourly.hours[0].alert]).toEqual([1400, undefined, true]);
    expect(hourly.hours[0].pm25).toBeGreaterThan(1200);
    expect(await page()).toContain('High pollution is likely from now');
  });

  it('a doubt reaches a forecast that was served hours ago, and ends with the next sound reading', async () => {
    const site = new Site();
    await reportOf(site, calm);
    await servedAfter(site, 0);
    await reportOf(site, lone(9, [985]));
    expect((await servedAfter(site, 9)).latest.doubted_reading).toEqual({ time: isoAt(9), pm25: 985 });
    await reportOf(site, lone(10, [44]));
    const { latest, page } = await servedAfter(site, 10);
    expect([latest.doubted_reading, await page()]).toEqual([undefined, expect.stringContaining('No warning')]);
  });

  it('a forecast is withdrawn when the reading that it started from is flagged afterwards', async () => {
    const site = new Site();
    await reportOf(site, [...calm, ...lone(1, [1700, 2000])]);
    expect((await servedAfter(site, 2)).latest.pm25_now).toBe(2000);
    const { latest, hourly } = await servedAfter(site.copy({ locations: [{ ...hanoi, max_pm25: 1500 }] }), 2.1);
    expect([latest.base_hour, hourly.base_hour, hourly.hours.length]).toEqual([isoAt(0), isoAt(0), 72]);
    expect(latest.doubted_reading).toMatchObject({ pm25: 2000 });
  });

  it.each(['trailing_mean', 'cams'])('the baseline %s starts from the latest reading', async (baseline) => {
    const site = new Site();
    const random = seededRandom(2);
    const noisy = Array.from({ length: 24 * 12 }, () => Math.round(10 + 50 * random()));
    const readings = lone(-3 - noisy.length, [...noisy, 107, 116, 160, 192]);
    await reportOf(site, readings);
    if (baseline === 'cams') {
      const foreseen = [...noisy, ...Array(76).fill(30)].map((pm25, index) => [index - 3 - noisy.length, pm25]);
      const issues = foreseen.map(([hour, pm25]) => [hour, pm25, isoAt(Math.min(0, hour - 25))]);
      await site.importText(hourlyCsv(ZERO.toISOString(), 'pm25,issued_at', issues));
    }
    const { hourly, page } = await servedAfter(site, 0);
    expect(hourly.baseline).toBe(baseline);
    expect(hourly.hours[0]).toMatchObject({ pm25: expect.closeTo(180, -1), alert: true });
    expect(hourly.hours[71].pm25).toBeLessThan(60);
    expect(await page()).not.toContain('No warning');
  });

  it.skipIf(!hasTestData)(`so it does in Hanoi's real June of 2017${needsTestData}`, async () => {
    const site = new Site();
    const [header, ...lines] = readFileSync(join(testData, 'data/hourly/hanoi-pm25.csv'), 'utf8').split('\n');
    await site.importText(
      [header, ...lines.filter((line) => line > '2017-06-04' && line < '2017-06-15T15')].join('\n'),
    );
    const { latest, hourly } = await servedAfter(site, (Date.parse('2017-06-15T14:00Z') - ZERO) / 3_600_000);
    expect([latest.pm25_now, hourly.hours[0].pm25 > 170, hourly.hours[0].alert]).toEqual([192.4, true, true]);
  });

  it('readings a little under zero count in every mean, and are never shown', async () => {
    const site = new Site();
    const day = Array.from({ length: 24 }, (_, hour) => [3, 4.5, 2, 2.5, 2, -3.2][hour % 6]);
    // Hanoi's day ends with the hour 16.
    await reportOf(site, lone(-55, [...day, ...day, ...day]));
    const api = await servedAfter(site, 16);
    await site.run('build');
    expect(meanOf((await site.rows(citySilver)).map(({ pm25_mean }) => pm25_mean))).toBeCloseTo(1.8, 6);
    expect((await site.rows(aqDaily, { date: new Date('2024-05-31') }))[0].pm25_avg_24h).toBeCloseTo(1.8, 6);
    expect((await site.rows(aqComponents)).at(-1).pm25_24h_avg).toBeCloseTo(1.8, 6);
    expect(
      (await site.rows(aqIndex)).filter(
        ({ aqi, aqi_nowcast, pm25_nowcast }) => Math.min(aqi, aqi_nowcast, pm25_nowcast) < 0,
      ),
    ).toEqual([]);
    expect((await site.try('check', '--check', 'feature-null-ratio')).code).toBe(0);

    vi.setSystemTime(addHours(ZERO, 16.5));
    expect((await api.forecast('daily')).days[0]).toMatchObject({ date: '2024-06-01', pm25_mean: 1.8 });
    expect([api.latest.pm25_now, api.hourly.observed.at(-1)]).toEqual([
      0,
      { time: isoAt(16), pm25: 0, aqi: 0, category: 'Good' },
    ]);
    for (const route of ['latest', 'hourly', 'daily', 'history'])
      expect(JSON.stringify(await api.forecast(route))).not.toMatch(/pm25\w*":-/);
    expect(api.stdout).toContain(': 0.0 µg/m³ at');
  });
});

describe('eight stations in clean air, with a model', () => {
  const STANDINGS = [2, 1.9, 0.6, 0.7, 0.7, 0.6, 0.8, 0.7];
  const trained = new Site({ locations: [hanoi] });
  const hourOf = (hour, city, stations = 8) =>
    STANDINGS.slice(0, stations).map((standing, station) => [hour, 'abcdefgh'[station], city * standing]);
  beforeAll(async () => {
    await reportOf(trained, cleanAir(100, STANDINGS));
    for (const args of [['build'], ['train'], ['promote', '--latest', '--force']]) await trained.run(...args);
  });

  it('the city does not jump when only its dirtiest stations have reported, and the next hour is less sure', async () => {
    const site = trained.copy();
    await reportOf(site, [...hourOf(-1, 7), ...hourOf(0, 7, 2)]);
    const early = await servedAfter(site, 0);
    expect(early.latest.pm25_now).toBeCloseTo(7, 1);
    expect((await site.rows(citySilver)).at(-1)).toMatchObject({ is_estimated: true, station_count: 2 });
    await reportOf(site, hourOf(0, 7));
    const widthOf = ({ hourly: { hours } }) => hours[0].pm25_upper - hours[0].pm25_lower;
    expect(widthOf(early)).toBeGreaterThan(1.5 * widthOf(await servedAfter(site, 0.1)));
    expect((await site.rows(citySilver)).at(-1)).toMatchObject({
      is_estimated: false,
      pm25_mean: expect.closeTo(7, 6),
    });
  });

  it('nor does a local peak warn the city while six stations are late', async () => {
    const site = trained.copy();
    await reportOf(site, [...hourOf(-1, 7), [0, 'a', 234], hourOf(0, 7)[1]]);
    const { latest, hourly } = await servedAfter(site, 0);
    expect(latest).toMatchObject({
      base_hour: isoAt(0),
      // The mean of the other seven.
      pm25_now: 6,
      doubted_reading: { pm25: 234 },
    });
    expect(hourly.hours.filter(({ alert }) => alert)).toEqual([]);
  });

  it('a station that stays high is doubted for as long as it varies, and not once it is stuck', async () => {
    const site = trained.copy();
    const hours = (first, pm25At) =>
      Array.from({ length: 8 }, (_, later) => first + later).flatMap((hour) => [
        [hour, 'a', pm25At(hour)],
        ...hourOf(hour, 7 + hour / 10).slice(2),
      ]);
    await reportOf(
      site,
      hours(0, (hour) => 300 + 10 * hour),
    );
    expect((await servedAfter(site, 7)).latest.doubted_reading).toMatchObject({ pm25: 370 });
    await reportOf(
      site,
      hours(8, () => 500),
    );
    expect(await (await servedAfter(site, 15)).page()).toContain('No warning');
  });

  it('the history gives what happened as late stations have corrected it, days later too', async () => {
    const site = trained.copy();
    await reportOf(
      site,
      [0, 1, 2, 3, 4, 5].flatMap((hour) => hourOf(hour, 7 + hour / 10)),
    );
    await servedAfter(site, 5);
    await site.run('predict', '--base-hour', isoAt(0));
    await reportOf(site, [
      [6, 'a', 120],
      [6, 'b', 130],
    ]);
    expect((await servedAfter(site, 6)).latest.pm25_now).toBeGreaterThan(40);
    await reportOf(site, [...[...'cdefgh'].map((id) => [6, id, 9]), ...hourOf(120, 7)]);
    const { forecasts } = await (await servedAfter(site, 120)).forecast('history?hours=192');
    const at = (hour) => forecasts.find(({ base_hour }) => base_hour === isoAt(hour));
    expect([at(0).forecast['6h'].actual, at(6).pm25_now]).toEqual([38, 38]);
  });

  it('smoke that the model has never seen is forecast to last, with a wide interval and a word of caution', async () => {
    const site = trained.copy();
    const ordinary = await servedAfter(site, -1);
    expect(ordinary.latest.outside_training_range).toBeUndefined();
    await reportOf(
      site,
      [0, 1, 2, 3, 4, 5, 6, 7].flatMap((hour) => hourOf(hour, 248 + (hour % 3) * 2)),
    );
    const { latest, hourly, page } = await servedAfter(site, 7);
    const [nextHour, nextDay] = [hourly.hours[0], hourly.hours[23]];
    expect(nextHour.pm25).toBeGreaterThan(220);
    expect(nextDay).toMatchObject({ alert: true });
    expect([nextDay.pm25_lower < 60, nextDay.pm25_upper > 250, nextDay.probability_alert > 0.6]).toEqual([
      true,
      true,
      true,
    ]);
    expect(latest.outside_training_range).toBe(true);
    expect(await page()).toContain('outside the range that the model has learned from');
    expect(hourly.drivers.effects.air_quality_forecast).toBe(0);
  });

  it('a backtest replays late stations as they would have been served', async () => {
    const site = trained.copy();
    const later = Array.from({ length: 12 }, (_, hour) => hourOf(hour, 7 + (hour % 4) / 5));
    // At hour 4 the two prompt stations share a local peak.
    for (const station of [0, 1]) later[4][station][2] = 60;
    await reportOf(site, later.flat());
    const nextHours = async (...flags) => {
      const out = join(site.folder, 'out.csv');
      await site.run('backtest', '--test-from', isoAt(0), '--horizons', '1,2', '--out', out, ...flags);
      const rows = readFileSync(out, 'utf8')
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(','));
      return (lead, column = 2) => rows.filter((row) => row[1] === `${lead}`).map((row) => Number(row[column]));
    };
    const prompt = await nextHours();
    const sixLate = await nextHours('--late-stations', 'c,d,e,f,g,h');
    expect(sixLate(1, 5)).toEqual(prompt(1, 5));
    expect(sixLate(1)[4]).toBeGreaterThan(1.3 * prompt(1)[4]);
    expect(sixLate(1)[2] / prompt(1)[2]).toBeCloseTo(1, 0.5);

    // With all of them late, the forecast of the hour before is still being served.
    const allLate = await nextHours('--late-stations', 'a,b,c,d,e,f,g,h');
    expect(allLate(1)[5] / prompt(2)[4]).toBeCloseTo(1, 1);
    expect(allLate(1)[4] / prompt(2)[3]).toBeCloseTo(1, 1);
  });
});
