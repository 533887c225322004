import { keepingLoaded } from '../../../ml/onnx/run.ts';
import { groupBy } from '../../../support/collections.ts';
import type { Drivers } from '../../../tables/curves.ts';
import { HORIZONS, type Horizon, LEADS } from '../../../tables/horizons.ts';
import { forecastBaseline, ownCamsForecast } from './baseline.ts';
import { CAMS_SOURCE } from './curve/air-opinion.ts';
import { driversOf } from './curve/drivers.ts';
import type { Dataset } from './curve/inputs.ts';
import { doubtedReading } from './doubt.ts';
import { forecastWith } from './forecast-with.ts';
import { type Forecast, hasCurve, type Model } from './model.ts';
import type { ModelSet } from './model-set.ts';
import type { Made } from './prediction-rows.ts';

/** With the drivers of the last base hour, where one curve makes its forecast. */
export type MadeWithDrivers = Made & { readonly drivers?: Drivers | undefined };

/** A lead belongs to the model of the nearest horizon. */
function horizonOf(lead: number): Horizon {
  return HORIZONS.find(
    (horizon, index) => 2 * lead < horizon + (HORIZONS[index + 1] ?? Number.POSITIVE_INFINITY),
  ) as Horizon;
}

/** From the dataset's hours from `firstRow` on. Where CAMS is the target, its own forecast is served as far as it reaches. */
export async function forecastWithModels(
  models: ModelSet,
  dataset: Dataset,
  firstRow: number,
  alertLevel: number,
): Promise<MadeWithDrivers> {
  const cams = ownCamsForecast(dataset);
  const isOfCams = (row: number): boolean => !!cams?.covers(row);
  const instead = (row: number, lead: number): number => (cams && isOfCams(row) ? cams.at(row, lead) : Number.NaN);
  const isWhole = HORIZONS.every((horizon) => hasCurve(models.at[horizon]));
  const leadsByModel = isWhole
    ? [...groupBy(LEADS, (lead) => models.at[horizonOf(lead)].version).values()]
    : HORIZONS.map((horizon) => [horizon]);
  const forecasts = new Map<number, readonly Forecast[]>();
  const hasDrivers = leadsByModel.length === 1 && !isOfCams(dataset.hours.length - 1);
  let drivers: Drivers | undefined;
  for (const leads of leadsByModel) {
    const model: Model = models.at[horizonOf(leads[0] as number)];
    await keepingLoaded(model.onnx, async () => {
      for (const [lead, made] of await forecastWith(model, dataset, { firstRow, leads, alertLevel, instead }))
        forecasts.set(lead, made);
      if (hasDrivers && hasCurve(model)) drivers = await driversOf(model, dataset, forecasts);
    });
  }
  return {
    forecasts,
    drivers,
    version: models.version,
    status: models.status,
    versionAt: (horizon) => models.at[horizon].version,
    isInSample: (baseHour) => HORIZONS.some((horizon) => baseHour < new Date(models.at[horizon].trained_until)),
    doubtedAt: (baseHour) => doubtedReading(dataset.surroundings, baseHour, alertLevel),
    baselineOf: (row) => (isOfCams(firstRow + row) ? 'cams' : null),
    missingSourcesOf: () => (cams && dataset.surroundings.air.hours.length > 0 ? [CAMS_SOURCE] : []),
  };
}

/** From the dataset's last hour. */
export function forecastWithoutModel(dataset: Dataset, alertLevel: number): MadeWithDrivers {
  const { baseline, forecasts } = forecastBaseline(dataset, alertLevel);
  const version = `baseline-${baseline.replace('_', '-')}`;
  return {
    forecasts,
    version,
    status: 'production',
    versionAt: () => version,
    isInSample: () => false,
    doubtedAt: (baseHour) => doubtedReading(dataset.surroundings, baseHour, alertLevel),
    baselineOf: () => baseline,
    missingSourcesOf: () => [],
  };
}
