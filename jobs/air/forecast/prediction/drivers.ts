// What drives a forecast: how it changes when one source after another is taken away.

import { everyPair, predictPairs } from '../../../../ml/curve/ensemble.ts';
import { withoutGroups } from '../../../../ml/curve/outages.ts';
import { mean } from '../../../../ml/matrix.ts';
import { withPredictor } from '../../../../ml/onnx/run.ts';
import { round } from '../../../../support/text.ts';
import type { Drivers } from '../../../../tables/curves.ts';
import { LEADS, LONGEST_HORIZON } from '../../../../tables/horizons.ts';
import { type Dataset, rowsOf } from '../inputs/dataset.ts';
import { curveInputs } from '../inputs/definitions.ts';
import { HISTORY_HOURS, hourOf, valueAt } from '../inputs/series.ts';
import { Extrapolation } from '../model/extrapolation.ts';
import type { CurveModel, Forecasts } from '../model/model.ts';
import { groupOf, SOURCES } from '../training/recipe.ts';

const NEXT_DAY = LEADS.slice(0, LONGEST_HORIZON);

/** Of the last hour's forecast. The usual value and the effects add up to its mean over the next day. */
export async function driversOf(model: CurveModel, dataset: Dataset, forecasts: Forecasts): Promise<Drivers> {
  const last = rowsOf(dataset, dataset.hours.length - 1);
  const inputs = curveInputs(last, model);
  const extrapolation = new Extrapolation(model, last);
  const [withAll, withoutForecast, withoutWeather, withNone] = await withPredictor(model.onnx, async (predict) => {
    const means: number[] = [];
    for (const gone of [[], ['weather_forecast'], ['weather_forecast', 'weather'], Object.keys(SOURCES)]) {
      const left = withoutGroups(
        inputs,
        gone.map((name) => groupOf(model, SOURCES[name]!)),
      );
      const own = await predictPairs(predict, left, everyPair([0], NEXT_DAY));
      means.push(mean(own.map((value, index) => extrapolation.value(0, NEXT_DAY[index]!, value))));
    }
    return means as [number, number, number, number];
  });
  const hour = hourOf(last.hours[0]!);
  const month = Array.from({ length: HISTORY_HOURS }, (_, back) => valueAt(dataset.series.signedCity, hour - back));
  const usual = Math.max(0, mean(month.filter((value) => !Number.isNaN(value))));
  const served = mean(NEXT_DAY.map((lead) => forecasts.get(lead)!.at(-1)!.pm25));
  return {
    usual_pm25: round(usual, 1),
    effect_recent_air: round(withNone - usual, 1),
    effect_origin: round(withoutWeather - withNone, 1),
    effect_weather: round(withoutForecast - withoutWeather, 1),
    effect_weather_forecast: round(withAll - withoutForecast, 1),
    effect_air_quality_forecast: round(served - withAll, 1),
  };
}
