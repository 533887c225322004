// Replays a test period as it would have been served, had some stations always reported late.
import type { Location } from '../../../config/location.ts';
import { withStaged } from '../../../lakehouse/engines/engine.ts';
import { literal } from '../../../lakehouse/sql.ts';
import { pick } from '../../../ml/matrix.ts';
import { UsageError } from '../../../support/errors.ts';
import { addHours } from '../../../support/time.ts';
import { gradientColumns } from '../../../tables/feature-columns.ts';
import { CURVE_HOURS } from '../../../tables/horizons.ts';
import type { Context } from '../../framework/contract/context.ts';
import type { TableJob } from '../../framework/table-job/define.ts';
import { epochHour } from '../../framework/table-job/hours.ts';
import { loadInputs } from '../../framework/table-job/progress.ts';
import { emptyRelation, locationsSql, resultSql } from '../../framework/table-job/statement.ts';
import { citySilverJob } from '../features/city-silver.job.ts';
import { gradientJob } from '../features/gradient.job.ts';
import { stationSilverJob } from '../features/station-silver.job.ts';
import type { Dataset } from '../forecast/inputs/dataset.ts';
import type { Column } from '../forecast/inputs/read-hours.ts';
import { CITY, hourOf, measurementsOf, STATIONS, valueAt } from '../forecast/inputs/series.ts';
import { forecastWith } from '../forecast/model/forecast.ts';
import type { Forecast, Forecasts, Model, Request } from '../forecast/model/model.ts';

/**
 * Each base hour knew a past of its own, and silver cannot be built for each. So one pass serves the base hours that lie this
 * far apart: further than the last day, which a forecast leans on most.
 */
const PERIOD_HOURS = 31;
/** More than the inputs and the silver jobs look back together. */
const LEAD_UP_HOURS = 60 * 24;

export interface Lateness {
  readonly location: Location;
  readonly stations: readonly string[];
  readonly hours: number;
}

export function checkStations({ series }: Dataset, { location, stations }: Lateness): void {
  const unknown = stations.find((id) => !series.stations.has(id));
  if (unknown === undefined) return;
  const known = [...series.stations.keys()].join(', ') || 'none';
  throw new UsageError(
    `${location.id} has no readings of the station "${unknown}"; give --late-stations some of: ${known}.`,
  );
}

/** Like `forecastWith`. Where a base hour has no value yet, the forecast that was still being served stands in. */
export async function forecastWithLateStations(
  context: Context,
  lateness: Lateness,
  model: Model,
  dataset: Dataset,
  { firstRow, leads, alertLevel }: Request,
): Promise<Forecasts> {
  const wanted = dataset.hours.slice(firstRow).map(hourOf);
  const forecasts = new Map(leads.map((lead) => [lead, new Array<Forecast>(wanted.length)]));
  for (let phase = 0; phase < PERIOD_HOURS; phase++) {
    context.log.progress(`Replaying late stations, pass ${phase + 1} of ${PERIOD_HOURS}`);
    const known = await knownAtPhase(context, lateness, dataset, phase);
    const hours = known.hours.map(hourOf);
    const served = [...wanted.entries()].flatMap(([place, hour]) => {
      if (hour % PERIOD_HOURS !== phase) return [];
      const row = Math.max(
        0,
        hours.findLastIndex((each) => each <= hour),
      );
      return {
        place,
        row,
        leadFor: (lead: number) => Math.min(CURVE_HOURS, lead + Math.max(0, hour - Number(hours[row]))),
      };
    });
    if (served.length === 0) continue;
    const needed = [...new Set(served.flatMap(({ leadFor }) => leads.map(leadFor)))];
    const byLead = await forecastWith(model, known, { firstRow: 0, leads: needed, alertLevel });
    for (const [lead, own] of forecasts) {
      for (const { place, row, leadFor } of served) own[place] = byLead.get(leadFor(lead))?.[row] as Forecast;
    }
  }
  return forecasts;
}

/** The dataset as the silver jobs make it without the late readings before each base hour of this phase. */
async function knownAtPhase(context: Context, lateness: Lateness, dataset: Dataset, phase: number): Promise<Dataset> {
  const engine = await context.embedded();
  const { location } = lateness;
  const range = {
    from: addHours(dataset.hours[0] as Date, -LEAD_UP_HOURS),
    to: addHours(dataset.hours.at(-1) as Date, CURVE_HOURS),
  };
  const inputsOf = async ({ declaration }: TableJob): Promise<Record<string, string>> => {
    const relations: Record<string, string> = { locations: locationsSql([location]) };
    for (const { alias, table, stored } of await loadInputs(declaration, context)) {
      const filter = { location_id: location.id, ...(table.time && { [table.time]: range }) };
      relations[alias] = stored ? await engine.scan(stored, filter) : emptyRelation(table);
    }
    return relations;
  };
  const resultOf = ({ declaration }: TableJob, inputs: Record<string, string>): string =>
    `(${resultSql(declaration, context.config, inputs, {}, { id: '', at: new Date() })})`;
  const read = ({ sql, orderBy }: typeof CITY | typeof STATIONS, rows: string): Promise<Column> =>
    engine.columns(`${sql(rows)} ORDER BY ${orderBy}`);

  const inputs = await inputsOf(stationSilverJob);
  const age = `(${phase + PERIOD_HOURS} - ${epochHour('hour')} % ${PERIOD_HOURS}) % ${PERIOD_HOURS}`;
  const readings = `(FROM ${inputs.readings} WHERE station_id NOT IN (${lateness.stations.map(literal)}) OR ${age} >= ${lateness.hours})`;
  return withStaged(engine.materialize(resultOf(stationSilverJob, { ...inputs, readings })), async (relation) => {
    const stations = `(FROM ${relation})`;
    const [city, gradient] = [
      resultOf(citySilverJob, { ...(await inputsOf(citySilverJob)), stations }),
      resultOf(gradientJob, { ...(await inputsOf(gradientJob)), stations }),
    ];
    const measurements = measurementsOf(await read(CITY, city), await read(STATIONS, stations));
    const rows = [...dataset.hours.keys()].filter(
      (row) => !Number.isNaN(valueAt(measurements.city, hourOf(dataset.hours[row] as Date))),
    );
    const hours = rows.map((row) => dataset.hours[row] as Date);
    const gradients = await engine.query<Record<string, number | null>>(`FROM ${gradient}`);
    const gradientAt = new Map(gradients.map((row) => [Number(row.hour), row]));
    const features = [...dataset.features].map(([name, values]): [string, Float32Array] => [
      name,
      name in gradientColumns
        ? Float32Array.from(hours, (hour) => gradientAt.get(Number(hour))?.[name] ?? Number.NaN)
        : pick(values, rows),
    ]);
    return {
      ...dataset,
      hours,
      features: new Map(features),
      series: { ...dataset.series, ...measurements },
    };
  });
}
