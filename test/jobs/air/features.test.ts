import { beforeAll, describe, expect, it } from 'vitest';
import { parseConfig } from '../../../config/load.ts';
import { schemaHash } from '../../../jobs/air/features/feature-set.ts';
import { chosenFeatures, featureSets } from '../../../jobs/air/features/feature-sets.ts';
import { citySilver, stationSilver } from '../../../tables/air-quality.ts';
import { masterFeatures, servingFeatures, trainingDataset } from '../../../tables/features.ts';
import { weatherSilver } from '../../../tables/weather.ts';
import { hanoi, hourlyCsv, paris, Site } from '../../support/site.ts';

const START = '2024-03-30T00:00Z';
const at = (hours) => new Date(Date.parse(START) + hours * 3_600_000);

describe('silver', () => {
  const site = new Site();
  beforeAll(async () => {
    await site.importText(
      hourlyCsv(START, 'station_id,pm25', [
        [0, 'a', 10],
        [0, 'b', 20],
        [0, 'c', 60],
        [0, 'd', 9999],
        [1, 'hanoi', 1],
      ]),
    );
    await site.importText('Hanoi,PM2.5 - Principal,2024-03-30 09:00 AM,2024,03,30,09,1,4,Good,7,UG/M3,1 Hr,Valid');
    await site.importText(
      hourlyCsv(START, 'station_id,wind_speed_ms,wind_dir_deg', [
        [0, 'a', 2, 340],
        [0, 'b', 2, 40],
        [1, 'a', 3, 90],
      ]),
    );
    await site.run('build', '--up-to', 'weather-silver');
    await site.run('build', '--up-to', 'city-silver');
  });

  it('flags a reading out of range and leaves it out of the city value', async () => {
    expect(await site.rows(stationSilver, { station_id: 'd' })).toMatchObject([{ quality_flag: 'out_of_range' }]);
    const [first] = await site.rows(citySilver);
    expect(first).toMatchObject({ pm25_mean: 30, pm25_median: 20, pm25_min: 10, pm25_max: 60, station_count: 3 });
    expect(first.pm25_std).toBeCloseTo(Math.sqrt(700), 9);
  });

  it('takes the latest import when two sources have a station and hour', async () => {
    expect(await site.rows(stationSilver, { hour: at(1) })).toMatchObject([{ pm25: 7, source: 'airnow' }]);
  });

  it('averages wind as a vector', async () => {
    const [northerly, easterly] = await site.rows(weatherSilver);
    expect(northerly.wind_dir).toBeCloseTo(10, 6);
    expect(easterly).toMatchObject({ wind_dir: 90, wind_u10: -3, wind_v10: 0 });
  });
});

describe('master features', () => {
  const sydney = { id: 'sydney', name: 'Sydney', latitude: -33.87, longitude: 151.21, timezone: 'Australia/Sydney' };
  const site = new Site({ locations: [hanoi, paris, sydney] });
  const row = async (location_id, hours) => (await site.rows(masterFeatures, { location_id, hour: at(hours) }))[0];
  beforeAll(async () => {
    const hours = Array.from({ length: 60 }, (_, hour) => hour).filter((hour) => hour !== 27 && hour !== 29);
    for (const { id } of [hanoi, paris, sydney]) {
      await site.importText(
        hourlyCsv(
          START,
          'pm25',
          hours.map((hour) => [hour, hour]),
        ),
        '--location',
        id,
      );
    }
    await site.importText(
      hourlyCsv(START, 'temperature_c,pbl_height_m', [
        [2, 20, 250],
        [10, 25, 900],
      ]),
    );
    await site.run('build', '--up-to', 'master-features-gold');
  });

  it('counts lags and labels in clock hours, so a gap stays a gap', async () => {
    expect(await row('hanoi', 30)).toMatchObject({
      pm25_lag_1h: null,
      pm25_lag_3h: null,
      pm25_lag_6h: 24,
      pm25_lag_24h: 6,
      pm25_roll_mean_3h: 29,
      pm25_roll_max_24h: 30,
      pm25_next_6h: 36,
      pm25_next_24h: 54,
    });
    expect((await row('hanoi', 23)).pm25_next_6h).toBeNull();
    expect((await row('hanoi', 23)).pm25_roll_std_24h).toBeCloseTo(Math.sqrt(50), 9);
  });

  it('takes the calendar from the local clock', async () => {
    expect(await row('hanoi', 0)).toMatchObject({
      hour_of_day: 7,
      is_rush_hour: true,
      day_of_week: 6,
      is_weekend: true,
      season: 'spring',
    });
    expect(await row('hanoi', 41)).toMatchObject({
      hour_of_day: 0,
      day_of_week: 1,
      is_weekend: false,
      month: 4,
      month_partition: 3,
    });
    expect([(await row('paris', 24)).hour_of_day, (await row('paris', 25)).hour_of_day]).toEqual([1, 3]);
    expect((await row('sydney', 0)).season).toBe('autumn');
  });

  it('uses weather from the past only, for three hours at most, and in its own city', async () => {
    const rows = await site.rows(masterFeatures, { location_id: 'hanoi', hour: { from: at(1), to: at(6) } });
    expect(rows.map((each) => each.temperature_2m_c)).toEqual([null, 20, 20, 20, 20, null]);
    expect([rows[1].low_pbl, (await row('hanoi', 10)).low_pbl, rows[0].low_pbl]).toEqual([true, false, null]);
    expect(await row('paris', 2)).toMatchObject({ temperature_2m_c: null, aod_mean: null });
  });
});

describe('training and serving tables', () => {
  const site = new Site();
  beforeAll(async () => {
    await site.importText(
      hourlyCsv(
        START,
        'pm25',
        Array.from({ length: 1006 }, (_, hour) => [hour, hour % 50]),
      ),
    );
    for (const job of ['training-dataset-gold', 'serving-features-gold']) await site.run('build', '--up-to', job);
  });

  it('splits 70/15/15 by time, with a gap that no label crosses', async () => {
    const rows = await site.rows(trainingDataset);
    const span = (split) => rows.filter((each) => each.split === split).map(({ hour }) => (hour - at(0)) / 3_600_000);
    expect(['train', 'validation', 'test'].map((split) => [span(split)[0], span(split).at(-1)])).toEqual([
      [0, 675],
      [700, 825],
      [850, 999],
    ]);
  });

  it('serves every hour and no label', async () => {
    const rows = await site.query(`SELECT * FROM ais.${servingFeatures.name}`);
    expect(rows).toHaveLength(1006);
    expect(Object.keys(rows[0]).filter((name) => name.includes('next'))).toEqual([]);
  });

  it('takes the long name and flags, logs the agreed fields, and writes nothing in a dry run', async () => {
    const before = site.files();
    const { logs } = await site.run(
      ...'hanoi-serving-features-gold --start-date 2024-04-01 --end-date 2024-04-02 --full-refresh 0 --dry-run 1'.split(
        ' ',
      ),
      ...'--feature-version hanoi_pm25_core_v1 --feature-set-name hanoi_pm25_core_v1 --location-id hanoi --location-name X'.split(
        ' ',
      ),
    );
    expect(logs[0]).toMatchObject({
      input_count: 48,
      output_count: 48,
      duplicate_count: 0,
      min_base_hour: '2024-04-01T00:00:00Z',
      max_base_hour: '2024-04-02T23:00:00Z',
      feature_version: 'hanoi_pm25_core_v1',
      feature_set_name: 'hanoi_pm25_core_v1',
      schema_hash: expect.stringMatching(/^[0-9a-f]{64}$/),
      null_ratio_by_feature: { pm25_mean: 0, wind_speed: 1 },
      dry_run: true,
      status: 'success',
    });
    expect(site.files()).toEqual(before);
  });

  it('keeps feature versions side by side, and writes the table that TARGET_TABLE names', async () => {
    const copy = site.copy();
    await copy.run('serving-features-gold', '--feature-version', 'trial');
    expect(await copy.rows(servingFeatures)).toHaveLength(2012);
    copy.env.TARGET_TABLE = 'ais.scratch.serving';
    await copy.run('serving-features-gold');
    expect(await copy.query('SELECT count(*) AS n FROM ais.scratch.serving')).toEqual([{ n: 1006 }]);
  });
});

describe('the schema hash', () => {
  const set = chosenFeatures(parseConfig({}));
  const { features, schemaHash: hash } = set;

  it('is the one that stored models have', () => {
    expect(featureSets.map((each) => `${each.name} ${schemaHash(each)}`)).toMatchInlineSnapshot(`
      [
        "pm25_v3 5231b828e7407a1e5bc0bc9db5f45d89731309fb749c85201f8bd9839cea049e",
        "pm25_v2 13e7c1c022724186e2836da332be8a7bddd999bbf3ab8039a797c9dbf8594f22",
        "hanoi_pm25_core_v1 4787f26fd9026942d552755c5e95a17003a7b89e9655d7ec5829d199ffac79ec",
      ]
    `);
  });

  it('changes with the names, their order and their definitions', () => {
    const redefined = { ...set.schema.definitions, low_pbl: 'pbl_height_m < 500' };
    const changes = [{ features: features.slice(1) }, { features: features.toReversed() }, { basis: {} }];
    const others = [
      ...changes.map((change) => schemaHash({ ...set, ...change })),
      schemaHash({ ...set, schema: { ...set.schema, definitions: redefined } }),
    ];
    expect(new Set([hash, ...others]).size).toBe(5);
  });
});
