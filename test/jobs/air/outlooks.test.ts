import { beforeAll, describe, expect, it } from 'vitest';
import { servingFeatures } from '../../../tables/features.ts';
import { hourlyCsv, Site } from '../../support/site.ts';

const START = '2024-03-01T00:00Z';
const at = (hours) => new Date(Date.parse(START) + hours * 3_600_000);
const hours = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

describe('forecasts as features', () => {
  const site = new Site();
  const row = async (hour) => (await site.rows(servingFeatures, { base_hour: at(hour) }))[0];
  beforeAll(async () => {
    await site.importText(
      hourlyCsv(
        START,
        'pm25',
        hours(0, 99).map((hour) => [hour, 30 + (hour % 2)]),
      ),
    );
    const issue = (issued, wind, last) =>
      hours(0, last).map((hour) => [hour, at(issued).toISOString(), wind, hour, 10 * wind + hour]);
    await site.importText(
      hourlyCsv(START, 'issued_at,wind_speed_ms,temperature_c,pm25', [...issue(2, 1, 59), ...issue(9.5, 2, 30)]),
    );
    await site.run('build', '--up-to', 'serving-features-gold');
  });

  it('take the newest issue that the base hour could have seen', async () => {
    const winds = await Promise.all([1, 2, 9, 10].map(async (hour) => (await row(hour)).forecast_6h_wind_speed));
    expect(winds).toEqual([null, 1, 1, 2]);
    expect(await row(10)).toMatchObject({
      forecast_12h_pm25: 42,
      forecast_12h_pm25_ratio: 52 / 40,
      forecast_12h_temperature_change: 12,
    });
  });

  it('fall back on an older issue that reaches further, until it is too old', async () => {
    expect(await row(10)).toMatchObject({
      forecast_24h_wind_speed: 1,
      forecast_24h_mean_wind_speed: expect.closeTo(20 / 12, 9),
    });
    expect([(await row(50)).forecast_6h_wind_speed, (await row(51)).forecast_6h_wind_speed]).toEqual([1, null]);
  });

  it('give a horizon nothing when its own hour was not forecast', async () => {
    expect(await row(40)).toMatchObject({ forecast_12h_mean_wind_speed: 1, forecast_24h_mean_wind_speed: null });
  });

  it('change nothing when they were issued after the base hours that could use them', async () => {
    const before = await site.rows(servingFeatures);
    const late = hours(0, 130).map((hour) => [hour, at(hour + 1).toISOString(), 9, 9]);
    await site.importText(hourlyCsv(START, 'issued_at,wind_speed_ms,pm25', late));
    await site.run('build', '--up-to', 'serving-features-gold');
    expect(await site.rows(servingFeatures)).toEqual(before);
  });
});

it('relative features measure from the last 24 hours', async () => {
  const site = new Site();
  // Every day is alike: 90 at 06:00 UTC and 5 otherwise, which is too clean to count as stuck.
  await site.importText(
    hourlyCsv(
      START,
      'pm25',
      hours(0, 240).map((hour) => [hour, hour % 24 === 6 ? 90 : 5]),
    ),
  );
  await site.run('build', '--up-to', 'serving-features-gold');
  const level = (23 * Math.log(15) + Math.log(100)) / 24;
  expect((await site.rows(servingFeatures)).at(-1)).toMatchObject({
    log_level: expect.closeTo(level, 8),
    rel_now: expect.closeTo(Math.log(15) - level, 8),
    rel_lag_18h: expect.closeTo(Math.log(100) - level, 8),
    rel_mean_7d: expect.closeTo(0, 8),
    usual_7d_in_6h: expect.closeTo(Math.log(100) - level, 8),
    usual_7d_in_12h: expect.closeTo(Math.log(15) - level, 8),
  });
});
