import { selectList } from '../../../../lakehouse/sql.ts';
import { airForecastsBronze } from '../../../../tables/air-quality.ts';
import { LONGEST_HORIZON } from '../../../../tables/horizons.ts';
import { airOutlook, weatherOutlook } from '../../../../tables/legacy/pm25-v2.ts';
import { weatherForecastsBronze } from '../../../../tables/weather.ts';
import type { TableJobDeclaration } from '../../../framework/table-job/declaration.ts';
import { exactMean } from '../../../framework/table-job/exact.ts';
import { epochHour } from '../../../framework/table-job/hours.ts';
import { cityWeather } from '../city-weather.ts';
import { forecastByOne } from '../one-provider.ts';
import { MAX_ISSUE_AGE_HOURS, PUBLISHED_AT } from '../publication.ts';
import { airOutlookDefinitions, weatherOutlookDefinitions } from './outlook-definitions.ts';

/** Each base hour takes, for every hour ahead of it, the newest forecast that had been issued by then. */
function outlookSql(overStations: string, definitions: Readonly<Record<string, string>>): string {
  return `
    WITH issues AS (
      SELECT location_id, hour, known_from, ${overStations}
      FROM (SELECT *, ${PUBLISHED_AT} AS known_from FROM ${forecastByOne('forecasts')}) AS dated
      GROUP BY location_id, hour, known_from
    ),
    spans AS (
      SELECT *, ${epochHour('hour')} AS target_hour,
        lead(known_from) OVER (PARTITION BY location_id, hour ORDER BY known_from) AS replaced_from
      FROM issues
    ),
    known AS (
      SELECT *, target_hour - lead_hours AS base_hour
      FROM spans CROSS JOIN range(${LONGEST_HORIZON + 1}) AS leads (lead_hours)
      WHERE target_hour - lead_hours BETWEEN known_from AND known_from + ${MAX_ISSUE_AGE_HOURS}
        AND (replaced_from IS NULL OR target_hour - lead_hours < replaced_from)
    ),
    outlooks AS (
      SELECT location_id, timestamp_seconds(base_hour * 3600) AS hour, max(data_kind) AS data_kind, ${selectList(definitions)}
      FROM known GROUP BY location_id, base_hour
    )
    SELECT * FROM outlooks WHERE coalesce(${Object.keys(definitions)}) IS NOT NULL`;
}

const ofWeather: TableJobDeclaration = {
  name: 'weather-outlook-silver',
  summary: 'forecast weather for each horizon, as known at each base hour; only for the features of pm25_v2',
  inputs: { forecasts: { table: weatherForecastsBronze, lookAheadHours: LONGEST_HORIZON } },
  output: weatherOutlook,
  select: () => outlookSql(cityWeather, weatherOutlookDefinitions),
};

const ofAir: TableJobDeclaration = {
  name: 'air-outlook-silver',
  summary: "another model's PM2.5 for each horizon, as known at each base hour",
  inputs: { forecasts: { table: airForecastsBronze, lookAheadHours: LONGEST_HORIZON } },
  output: airOutlook,
  select: () =>
    outlookSql(`${exactMean('least(pm25, 1e5)')} AS pm25, max(data_kind) AS data_kind`, airOutlookDefinitions),
};

export const outlookDeclarations = [ofWeather, ofAir];
