import { expect, it, onTestFinished, vi } from 'vitest';
import { addHours } from '../../support/time.ts';
import { currentCurves } from '../../tables/curves.ts';
import { predictions } from '../../tables/predictions.ts';
import { apiOf } from '../support/api.ts';
import { prediction } from '../support/prediction.ts';
import { hanoi, Site } from '../support/site.ts';

// The base hour is 16:00 on a Tuesday in Hanoi. Wednesday has bad air from 06:00 to 12:00, and its cleanest hours from 15:00.
const { base_hour, created_at } = prediction();
const PM25_FROM_LEAD = [
  [-72, 66],
  [1, 40],
  [10, 1],
  [11, 40],
  [14, 100],
  [20, 40],
  [23, 10],
  [26, 40],
];
const pm25At = (lead) => PM25_FROM_LEAD.findLast(([from]) => lead >= from)[1];
const CURVE = Array.from({ length: 145 }, (_, index) => index - 72).map((lead) => ({
  location_id: 'hanoi',
  base_hour,
  created_at,
  horizon_hour: lead,
  model_version: 'm',
  feature_version: 'f',
  data_kind: 'measured',
  alert_pm25: 75,
  pm25: lead === -5 ? null : pm25At(lead),
  ...(lead > 0 && { pm25_lower: 0, pm25_upper: 130, probability_alert: pm25At(lead) / 125, alert: pm25At(lead) > 75 }),
  ...(lead <= 0 && { air_latitude: 21 - lead / 10, air_longitude: 105.8 - lead / 8 }),
  ...(lead === 0 && { usual_pm25: 30, effect_recent_air: 25, effect_weather_forecast: -4 }),
}));

let stored;
async function served(now, config = {}) {
  if (!stored) {
    stored = new Site();
    await stored.write(predictions, [prediction({ trajectory_hour: addHours(base_hour, -3) })]);
    await stored.write(currentCurves, CURVE);
  }
  vi.setSystemTime(now);
  onTestFinished(() => vi.useRealTimers());
  return apiOf(stored.copy(config));
}

it('the hourly route gives 72 hours with their index, and what was measured before', async () => {
  const body = await (await served('2026-05-19T10:20Z')).forecast('hourly');
  expect(body).toMatchObject({ base_hour: '2026-05-19T09:00:00Z', alert_pm25: 75, baseline: null, age_minutes: 80 });
  expect(body.hours.map(({ horizon_hour }) => horizon_hour)).toEqual(
    Array.from({ length: 72 }, (_, index) => index + 1),
  );
  expect(body.hours[13]).toEqual({
    time: '2026-05-19T23:00:00Z',
    horizon_hour: 14,
    pm25: 100,
    pm25_lower: 0,
    pm25_upper: 130,
    probability_alert: 0.8,
    alert: true,
    aqi: 182,
    category: 'Unhealthy',
  });
  expect([body.observed.length, body.observed.at(-1).aqi]).toEqual([72, 158]);
  expect(body.air_path.at(-1)).toEqual({ time: '2026-05-19T06:00:00Z', latitude: 21, longitude: 105.8 });
});

it("the days are local, mix what was measured with what is forecast, and go by the location's index", async () => {
  const { days } = await (
    await served('2026-05-19T10:20Z', { locations: [{ ...hanoi, aqi_method: 'vn_aqi' }] })
  ).forecast('daily');
  expect(days).toMatchObject([
    { date: '2026-05-19', hour_count: 23, pm25_mean: 58.09, pm25_peak: 66, aqi: 114, category: 'Poor', alert: false },
    { date: '2026-05-20', hour_count: 24, pm25_mean: 49.63, peak_time: '2026-05-19T23:00:00Z', aqi: 99, alert: true },
    { date: '2026-05-21', pm25_mean: 40, category: 'Moderate' },
  ]);
  // Nobody is helped by the cleaner hour at 02:00, or by one that is over.
  expect(days[1].cleanest_hours).toEqual(
    ['08', '09', '10'].map((hour) => ({ time: `2026-05-20T${hour}:00:00Z`, pm25: 10 })),
  );
  expect(days[0].cleanest_hours[0].time).toBe('2026-05-19T10:00:00Z');
});

it('the page warns in plain words, names the index, and shows the drivers and the map, in both languages', async () => {
  const api = await served('2026-05-19T10:20Z');
  expect(await api.page()).toMatch(
    /High pollution is likely from Wednesday 06:00 until Wednesday 12:00.*US AQI 158 · Unhealthy.*Cleanest hours: 15:00 to 18:00.*The forecast weather<\/span><b>−4.*class="route"/s,
  );
  expect(await api.page('?lang=vi')).toMatch(/nhiều khả năng ô nhiễm từ 06:00 Thứ Tư.*Khung giờ sạch nhất/s);
});

it('with late monitors the hours ahead are still covered, and the page neither warns of a past episode nor reassures', async () => {
  const api = await served('2026-05-20T08:20Z');
  expect(await api.page()).toMatch(/starts from one that was taken 23 hours ago.*Bad air cannot be ruled out/s);
  expect(await api.page()).not.toMatch(/No warning|High pollution/);
  const { days, stale } = await api.forecast('daily');
  expect([stale, days.map(({ date, alert }) => `${date} ${alert}`)]).toEqual([
    true,
    ['2026-05-20 false', '2026-05-21 false', '2026-05-22 false'],
  ]);
});

it('bad air that is forecast to clear is not called "No warning"', async () => {
  vi.setSystemTime('2026-05-19T10:20Z');
  onTestFinished(() => vi.useRealTimers());
  const site = new Site();
  await site.write(predictions, [prediction()]);
  const pageAfter = async (now) => {
    await site.write(
      currentCurves,
      CURVE.map((row) => ({ ...row, pm25: row.horizon_hour > 0 ? 30 : now, alert: false })),
    );
    return (await apiOf(site)).page();
  };
  expect(await pageAfter(60)).toContain('No warning');
  const page = await pageAfter(90);
  expect(page).toContain('The air is bad now, and should be under 75 µg/m³ from Tuesday 17:00.');
  expect(page).not.toContain('No warning');
});

it('a curve that has passed gives no advice', async () => {
  const page = await (await served('2026-06-01T00:00Z')).page();
  expect(page).toContain('Do not rely on it');
  expect(page).not.toMatch(/No warning|High pollution/);
});

it('a forecast that was stored without a curve gives its three horizons', async () => {
  const site = new Site();
  await site.write(predictions, [prediction()]);
  const api = await apiOf(site);
  expect((await api.forecast('hourly')).hours).toMatchObject([
    { horizon_hour: 6, pm25: 20, alert: false },
    { horizon_hour: 12, pm25: 40 },
    { horizon_hour: 24, pm25: 80, alert: true, probability_alert: null },
  ]);
  expect((await api.forecast('daily')).days).toEqual([]);
});
