import { USUAL_THRESHOLD } from '../../../ml/alarm.ts';
import { type Distribution, distributionsOf } from '../../../ml/intervals.ts';
import { runOnnx } from '../../../ml/onnx/run.ts';
import { forecastCurve, type Request, servedValues } from './curve/forecast.ts';
import type { Dataset } from './curve/inputs.ts';
import { Extrapolation } from './extrapolation.ts';
import {
  checkFinite,
  columnsNamed,
  type Forecast,
  type Forecasts,
  forecastOf,
  type HorizonModel,
  hasCurve,
  type Model,
  missingSourcesOf,
  spreadOf,
  widthFactorsOf,
} from './model.ts';

/**
 * Forecasts from each of a dataset's hours from `firstRow` on. The earlier ones only show how well the model has been doing.
 * Serving, training's scores, the gate and the backtest all come through here. A model of format 1 gives its own horizon alone.
 */
export async function forecastWith(model: Model, dataset: Dataset, request: Request): Promise<Forecasts> {
  if (hasCurve(model)) return forecastCurve(model, dataset, request);
  const isWanted = request.leads.includes(model.horizon_hour);
  return new Map(isWanted ? [[model.horizon_hour, await forecastHorizon(model, dataset, request)]] : []);
}

async function forecastHorizon(model: HorizonModel, dataset: Dataset, request: Request): Promise<Forecast[]> {
  const inputs = model.inputs.map((name) => dataset.features.get(name) as Float32Array);
  const { firstRow, alertLevel } = request;
  const own = checkFinite(await runOnnx(model.onnx, inputs));
  const { horizon_hour: lead } = model;
  const extrapolation = new Extrapolation(model, dataset);
  const values = servedValues(own, lead, { ...request, firstRow: 0 }, extrapolation);
  const { clues, complete, degraded } = model.uncertainty;
  const [withAll, withNone] = [complete, degraded].map((calibration) =>
    distributionsOf(calibration, values, columnsNamed(clues, model.inputs, inputs)),
  );
  const missing = missingSourcesOf(model, inputs);
  const outcomes = missing.map(({ length }, row) => (length > 0 ? withNone : withAll)?.[row] as Distribution);
  const widthFactors = widthFactorsOf(dataset, model, lead, outcomes);
  const alert = { level: alertLevel, threshold: USUAL_THRESHOLD };
  return outcomes
    .map((outcome, row) => {
      const value = values[row] as number;
      const spread = extrapolation.spread(row, lead, value, spreadOf(outcome, widthFactors[row] ?? 1));
      return forecastOf(value, spread, alert, {
        missingSources: missing[row] ?? [],
        isOutsideTraining: extrapolation.isOutside(row),
      });
    })
    .slice(firstRow);
}
