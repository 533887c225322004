// Models of format 1, each of which forecasts its own horizon alone.
import { USUAL_THRESHOLD } from '../../../../ml/alarm.ts';
import { type Distribution, distributionsOf } from '../../../../ml/intervals.ts';
import { runOnnx } from '../../../../ml/onnx/run.ts';
import type { Dataset } from '../inputs/dataset.ts';
import { Extrapolation, servedValues } from '../model/extrapolation.ts';
import {
  checkFinite,
  columnsNamed,
  type Forecast,
  forecastOf,
  type HorizonModel,
  missingSourcesOf,
  type Request,
  spreadOf,
  widthFactorsOf,
} from '../model/model.ts';

export async function forecastHorizon(model: HorizonModel, dataset: Dataset, request: Request): Promise<Forecast[]> {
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
