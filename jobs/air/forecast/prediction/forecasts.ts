import { keepingLoaded } from '../../../../ml/onnx/run.ts';
import { groupBy } from '../../../../support/collections.ts';
import { HOUR_MS } from '../../../../support/time.ts';
import type { Drivers } from '../../../../tables/curves.ts';
import { HORIZONS, type Horizon, LEADS } from '../../../../tables/horizons.ts';
import type { Dataset } from '../inputs/dataset.ts';
import { hourOf, type Measurements, valueAt } from '../inputs/series.ts';
import { forecastBaseline, ownCamsForecast } from '../model/baseline.ts';
import { CAMS_SOURCE } from '../model/cams.ts';
import { forecastRaw, forecastWith } from '../model/forecast.ts';
import { type Forecast, hasCurve, type Model, type RawForecasts } from '../model/model.ts';
import { type ModelSet, soleCurveOf } from '../model/stored.ts';
import { driversOf } from './drivers.ts';
import type { ServingData } from './features.ts';
import { joined } from './raw-forecasts.ts';
import type { DoubtedReading, Inference } from './rows.ts';

/** Where one curve makes the forecast, it has the last base hour's drivers, and the raw forecasts from all the dataset's hours. */
export interface ExplainedInference extends Inference {
  readonly drivers?: Drivers | undefined;
  readonly raw?: RawForecasts | undefined;
}

/** A lead belongs to the model of the nearest horizon. */
function horizonOf(lead: number): Horizon {
  return HORIZONS.find(
    (horizon, index) => 2 * lead < horizon + (HORIZONS[index + 1] ?? Number.POSITIVE_INFINITY),
  ) as Horizon;
}

/** From the dataset's hours from `firstRow` on. Where CAMS is the target, its own forecast is served as far as it reaches. */
export async function forecastWithModels(
  models: ModelSet,
  { dataset, firstRow, recalled }: ServingData,
  alertLevel: number,
): Promise<ExplainedInference> {
  const cams = ownCamsForecast(dataset);
  const isOfCams = (row: number): boolean => !!cams?.covers(row);
  const instead = (row: number, lead: number): number => (cams && isOfCams(row) ? cams.at(row, lead) : Number.NaN);
  const isWhole = HORIZONS.every((horizon) => hasCurve(models.at[horizon]));
  const leadsByModel = isWhole
    ? [...groupBy(LEADS, (lead) => models.at[horizonOf(lead)].version).values()]
    : HORIZONS.map((horizon) => [horizon]);
  const forecasts = new Map<number, readonly Forecast[]>();
  const sole = soleCurveOf(models);
  let raw: RawForecasts | undefined;
  let drivers: Drivers | undefined;
  for (const leads of leadsByModel) {
    const model: Model = models.at[horizonOf(leads[0] as number)];
    await keepingLoaded(model.onnx, async () => {
      raw = sole && (await forecastRaw(sole, dataset));
      const request = { firstRow, leads, alertLevel, instead, raw: raw && recalled ? joined(recalled, raw) : raw };
      for (const [lead, ofLead] of await forecastWith(model, dataset, request)) forecasts.set(lead, ofLead);
      if (sole && !isOfCams(dataset.hours.length - 1)) drivers = await driversOf(sole, dataset, forecasts);
    });
  }
  return {
    forecasts,
    drivers,
    raw,
    version: models.version,
    status: models.status,
    versionAt: (horizon) => models.at[horizon].version,
    isInSample: (baseHour) => HORIZONS.some((horizon) => baseHour < new Date(models.at[horizon].trained_until)),
    doubtedAt: (baseHour) => doubtedReading(dataset.series, baseHour, alertLevel),
    baselineOf: (row) => (isOfCams(firstRow + row) ? 'cams' : null),
    missingSourcesOf: () => (cams && dataset.series.air.hours.length > 0 ? [CAMS_SOURCE] : []),
  };
}

/** From the dataset's last hour. */
export function forecastWithoutModel(dataset: Dataset, alertLevel: number): ExplainedInference {
  const { baseline, forecasts } = forecastBaseline(dataset, alertLevel);
  const version = `baseline-${baseline.replace('_', '-')}`;
  return {
    forecasts,
    version,
    status: 'production',
    versionAt: () => version,
    isInSample: () => false,
    doubtedAt: (baseHour) => doubtedReading(dataset.series, baseHour, alertLevel),
    baselineOf: () => baseline,
    missingSourcesOf: () => [],
  };
}

/** A flagged reading would change the forecast if it is this many times the value that the forecast starts from. */
const MATTERS_FROM = 2;

/** The newest high reading that a forecast leaves out: from its base hour on, and before the city's next value. */
export function doubtedReading(
  { city, doubted }: Measurements,
  baseHour: Date,
  alertLevel: number,
): DoubtedReading | undefined {
  const base = hourOf(baseHour);
  const least = Math.max(alertLevel, MATTERS_FROM * valueAt(city, base));
  let newest: DoubtedReading | undefined;
  for (let hour = base; hour < doubted.first + doubted.values.length; hour++) {
    if (hour > base && !Number.isNaN(valueAt(city, hour))) break;
    const pm25 = valueAt(doubted, hour);
    if (pm25 >= least) newest = { hour: new Date(hour * HOUR_MS), pm25 };
  }
  return newest;
}
