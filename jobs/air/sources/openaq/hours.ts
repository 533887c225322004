import { z } from 'zod';
import { HOUR_MS, startOfHour } from '../../../../support/time.ts';
import { measurementsBronze } from '../../../../tables/air-quality.ts';
import type { BronzeRow, Values } from '../../../framework/bronze/bronze-batch.ts';
import { withinLocation } from '../../../framework/bronze/check-row.ts';
import { SetAside } from '../../../framework/bronze/set-aside.ts';
import type { JsonFormat } from '../../../framework/import/format.ts';
import { concentration } from '../concentration.ts';

export const instantSchema = z.object({ utc: z.iso.datetime({ offset: true }).transform((text) => new Date(text)) });
export const coordinatesSchema = z
  .object({ latitude: z.number().nullable(), longitude: z.number().nullable() })
  .nullish();

export const hourSchema = z.object({
  value: z.number().nullable(),
  parameter: z.object({ name: z.string(), units: z.string() }),
  period: z.object({ datetimeFrom: instantSchema, datetimeTo: instantSchema }),
  coordinates: coordinatesSchema,
  coverage: z.object({ percentComplete: z.number().nullish() }).nullish(),
});

/** Throws `SetAside` for a result that is not an hour's concentration. */
export function measurementRow(
  { value, parameter, period, coverage }: z.infer<typeof hourSchema>,
  station: Values,
): BronzeRow {
  const from = period.datetimeFrom.utc;
  const to = period.datetimeTo.utc;
  if (Number(to) - Number(from) !== HOUR_MS)
    throw new SetAside('not_hourly', 'its period is not one hour; ask OpenAQ for /hours');
  const values = {
    ...station,
    ...concentration(parameter.name, value, parameter.units),
    hour: startOfHour(from),
    parameter: parameter.name,
    coverage_pct: coverage?.percentComplete == null ? null : Math.min(100, Math.max(0, coverage.percentComplete)),
    data_kind: 'measured',
  };
  return { table: measurementsBronze, values };
}

/** A saved page of a sensor's hours or measurements. It does not say which station it is from. */
export const openAqJson: JsonFormat = {
  source: 'openaq',
  title: 'OpenAQ',
  recognise: (json) => 'results' in json && Array.isArray(json.results) && 'period' in Object(json.results[0]),
  read: (json, { location, stationId, parse }) =>
    parse(z.object({ results: z.array(hourSchema) }), json).results.map((result) => ({
      text: JSON.stringify(result),
      read() {
        const { latitude = null, longitude = null } = result.coordinates ?? {};
        return [measurementRow(result, { station_id: stationId, ...withinLocation(location, latitude, longitude) })];
      },
    })),
};
