import { mapValues } from 'es-toolkit/object/mapValues';
import { literal, selectList } from '../../../lakehouse/sql.ts';
import { measurementsBronze, stationSilver } from '../../../tables/air-quality.ts';
import { aqClean, openMeteoRaw, POLLUTANTS, RAW_NAMES, READINGS } from '../../../tables/aq.ts';
import { LEAST_PM25 } from '../../../tables/row-rules.ts';
import { defineTableJob } from '../../framework/table-job/define.ts';
import { exactMean } from '../../framework/table-job/exact.ts';
import { type Gas, MOLAR_MASSES, microgramsPerPpb } from './units.ts';

/** More than any air holds, in µg/m³. Such a value is a fault, and would swamp a day of means. */
const MAX_READING = 500_000;

const perPpb = `CASE parameter ${(Object.keys(MOLAR_MASSES) as Gas[]).map((gas) => `WHEN '${gas}' THEN ${literal(microgramsPerPpb(gas))}`).join(' ')} END`;
const possible = (value: string): string => `CASE WHEN ${value} BETWEEN 0 AND ${MAX_READING} THEN ${value} END`;
const overStations = (reading: string): string =>
  (POLLUTANTS as readonly string[]).includes(reading)
    ? exactMean(`CASE WHEN parameter = '${reading}' THEN micrograms END`)
    : 'NULL';

export const aqCleanJob = defineTableJob({
  name: 'aq-clean-hourly',
  aliases: ['clean-hourly'],
  summary: 'modelled and measured readings under common names and units',
  inputs: { raw: { table: openMeteoRaw }, readings: { table: measurementsBronze }, stations: { table: stationSilver } },
  output: aqClean,
  everyLocation: true,
  select: () => `
    WITH converted AS (
      SELECT *, value * CASE unit WHEN 'ug/m3' THEN 1 WHEN 'ppb' THEN ${perPpb} WHEN 'ppm' THEN 1000 * ${perPpb} END AS micrograms
      FROM readings WHERE parameter IN (${POLLUTANTS.map(literal)})
    ), sound AS (
      SELECT * FROM converted LEFT JOIN (
        SELECT location_id, hour, station_id, 'pm25' AS parameter, quality_flag FROM stations WHERE quality_flag <> 'ok'
      ) AS flagged USING (location_id, hour, station_id, parameter)
      WHERE quality_flag IS NULL AND micrograms BETWEEN CASE parameter WHEN 'pm25' THEN ${LEAST_PM25} ELSE 0 END AND ${MAX_READING}
    ), series AS (
      SELECT location_id, ts AS ts_utc, source, data_kind, latitude, longitude,
        ${selectList(mapValues(RAW_NAMES, possible))},
        CAST(NULL AS STRING) AS notes, run_id AS bronze_run_id, ingested_at AS bronze_ingested_at
      FROM raw
      UNION ALL
      SELECT location_id, hour, source, max(data_kind), ${exactMean('latitude')}, ${exactMean('longitude')},
        ${READINGS.map(overStations)},
        concat('stations: ', count(DISTINCT station_id)), max(run_id), max(ingested_at)
      FROM sound GROUP BY location_id, hour, source
    )
    SELECT *, CAST(ts_utc AS DATE) AS date_utc, ${READINGS.map((reading) => `coalesce(${reading} >= 0, FALSE) AS ${reading}_nonneg`)},
      latitude IS NOT NULL AND longitude IS NOT NULL AS position_present
    FROM series`,
  assertions: {
    'a time is a whole hour and a position is on the Earth': `
      SELECT * FROM result WHERE unix_seconds(ts_utc) % 3600 <> 0 OR abs(latitude) > 90 OR abs(longitude) > 180`,
  },
});
