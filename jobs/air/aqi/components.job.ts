import { literal, selectList } from '../../../lakehouse/sql.ts';
import { aqClean, aqComponents } from '../../../tables/aq.ts';
import { text } from '../../framework/contract/flag.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exactMean, notNegative } from '../../framework/table-job/exact.ts';
import { epochHour, overLast } from '../../framework/table-job/hours.ts';

const SERIES = 'location_id, source';
/** A window counts once three quarters of its hours have a value. */
const MIN_SHARE = 0.75;
const AGES = Array.from({ length: 12 }, (_, age) => age);

const sufficient = (name: string, hours: number): string =>
  `count(${name}) ${overLast(hours, SERIES)} >= ${MIN_SHARE * hours}`;
const mean = (name: string, hours: number): string =>
  `CASE WHEN ${sufficient(name, hours)} THEN ${exactMean(name, overLast(hours, SERIES))} END`;
const highest = (name: string): string =>
  `CASE WHEN ${sufficient(name, 8)} THEN max(${name}) ${overLast(8, SERIES)} END`;

/** The rows before this one, each with its age in hours. `lag` alone would count a gap as no time at all. */
const earlier = AGES.slice(1).flatMap((rows) => {
  const lag = (value: string): string => `lag(${value}, ${rows}) OVER (PARTITION BY ${SERIES} ORDER BY epoch_hour)`;
  return [
    `epoch_hour - ${lag('epoch_hour')} AS age_${rows}`,
    ...['pm25', 'pm10'].map((name) => `${lag(name)} AS ${name}_${rows}`),
  ];
});
const recent = (name: string, rows: number, hours = AGES.length): string =>
  rows === 0 ? name : `CASE WHEN age_${rows} < ${hours} THEN ${name}_${rows} END`;

/** The steadier the last twelve hours, the more the older ones count. Two of the last three must have a value. */
function weight(name: string): string {
  const values = AGES.map((rows) => recent(name, rows));
  const present = [0, 1, 2].map((rows) => `CAST(${recent(name, rows, 3)} IS NOT NULL AS INT)`).join(' + ');
  return `CASE WHEN ${present} >= 2 THEN greatest(CASE WHEN greatest(${values}) > 0 THEN least(${values}) / greatest(${values}) END, 5e-1) END`;
}

const weights = (name: string): string[] =>
  AGES.map((rows) => {
    // Without a gap the power is a plain product, which is several times faster.
    const power =
      rows === 0
        ? '1e0'
        : `CASE WHEN age_${rows} = ${rows} THEN ${Array(rows).fill(`${name}_weight`).join(' * ')} ELSE pow(${name}_weight, age_${rows}) END`;
    return `CASE WHEN ${recent(name, rows)} IS NULL THEN 0e0 ELSE ${power} END AS ${name}_weight_${rows}`;
  });

function nowcast(name: string): string {
  const sum = AGES.map((rows) => `coalesce(${rows ? `${name}_${rows}` : name}, 0) * ${name}_weight_${rows}`).join(
    ' + ',
  );
  const total = AGES.map((rows) => `${name}_weight_${rows}`).join(' + ');
  return `CASE WHEN ${name}_weight IS NOT NULL THEN floor(greatest(${sum}, 0) / (${total}) * 1e4 + 1e-3) / 1e4 END`;
}

export const aqComponentsJob = defineTableJob({
  name: 'aq-components-hourly',
  aliases: ['components-hourly'],
  summary: 'the rolling means and NowCasts that an index is made from',
  inputs: { clean: { table: aqClean, lookBackHours: 24 } },
  output: aqComponents,
  everyLocation: true,
  flags: { calcMethod: text('NAME', 'the label to store', { setting: 'aqi.components_label' }) },
  select: ({ aqi }) => `
    WITH rolled AS (
      SELECT location_id, ts_utc, date_utc, source, data_kind, pm25, pm10, ${earlier},
        ${selectList({
          pm25_24h_avg: notNegative(mean('pm25', 24)),
          pm10_24h_avg: mean('pm10', 24),
          so2_24h_avg: mean('so2', 24),
          o3_8h_avg: mean('o3', 8),
          co_8h_avg: mean('co', 8),
          o3_8h_max: highest('o3'),
          co_8h_max: highest('co'),
        })},
        o3 AS o3_1h_max, co AS co_1h_max, no2 AS no2_1h_max, so2 AS so2_1h_max
      FROM (SELECT *, ${epochHour('ts_utc')} AS epoch_hour FROM clean) AS hours
    ), steadiness AS (SELECT *, ${weight('pm25')} AS pm25_weight, ${weight('pm10')} AS pm10_weight FROM rolled),
    weighted AS (SELECT *, ${weights('pm25')}, ${weights('pm10')} FROM steadiness)
    SELECT *, ${nowcast('pm25')} AS pm25_nowcast, ${nowcast('pm10')} AS pm10_nowcast,
      ${['pm25_24h', 'pm10_24h', 'o3_8h', 'co_8h'].map((window) => `${window}_avg IS NOT NULL AS ${window}_sufficient`)},
      no2_1h_max IS NOT NULL AS no2_present, so2_1h_max IS NOT NULL AS so2_present,
      coalesce(age_1 = 1, FALSE) AS continuous_hour, ${literal(aqi.components_label)} AS calc_method
    FROM weighted`,
  assertions: {
    'an 8-hour mean is no more than its highest hour': `
      SELECT * FROM result WHERE o3_8h_avg > o3_8h_max + 1e-6 OR co_8h_avg > co_8h_max + 1e-6`,
  },
});
