import { difference } from 'es-toolkit/array/difference';
import { intersection } from 'es-toolkit/array/intersection';
import { range } from 'es-toolkit/math/range';
import { type CurveInputs, everyPair, predictPairs } from '../../../../ml/curve/ensemble.ts';
import { between, interpolated } from '../../../../ml/curve/knots.ts';
import { type Distribution, distributionsOf } from '../../../../ml/intervals.ts';
import { type Matrix, pick, rowCount } from '../../../../ml/matrix.ts';
import { keepingLoaded, withPredictor } from '../../../../ml/onnx/run.ts';
import { type Dataset, rowsOf } from '../inputs/dataset.ts';
import { curveInputs } from '../inputs/definitions.ts';
import { hourOf, lateShareAt } from '../inputs/series.ts';
import { forecastHorizon } from '../legacy/horizon-model.ts';
import { CAMS_SOURCE, CamsCorrection } from './cams.ts';
import { Extrapolation, servedValues } from './extrapolation.ts';
import {
  type CurveModel,
  checkFinite,
  type Forecast,
  type Forecasts,
  forecastOf,
  hasCurve,
  type Model,
  missingSourcesOf,
  mixedSpread,
  type RawForecasts,
  type Request,
  type Spread,
  spreadOf,
  widthFactorsOf,
} from './model.ts';

async function predictLeads(
  model: CurveModel,
  inputs: CurveInputs,
  leads: readonly number[],
): Promise<Map<number, Float64Array>> {
  const rows = range(rowCount(inputs.base));
  const values = await withPredictor(model.onnx, (predict) => predictPairs(predict, inputs, everyPair(rows, leads)));
  const checked = checkFinite(values);
  return new Map(
    leads.map((lead, place) => [
      lead,
      pick(
        checked,
        rows.map((row) => row * leads.length + place),
      ),
    ]),
  );
}

export async function forecastRaw(model: CurveModel, dataset: Dataset, knots = model.knots): Promise<RawForecasts> {
  const inputs = curveInputs(dataset, model);
  return {
    hours: dataset.hours,
    atKnots: await predictLeads(model, inputs, knots),
    isDegraded: missingSourcesOf(model, inputs.base).map(({ length }) => length > 0),
  };
}

async function forecastCurve(model: CurveModel, dataset: Dataset, request: Request): Promise<Forecasts> {
  const { leads, alertLevel } = request;
  const { knots, uncertainty } = model;
  const usedKnots = knots.filter((_, knot) => leads.some((lead) => between(knots, lead).slice(0, 2).includes(knot)));
  const { hours, atKnots, isDegraded } = request.raw ?? (await forecastRaw(model, dataset, usedKnots));
  const wanted = rowsOf(dataset, request.firstRow);
  const inputs = curveInputs(wanted, model);
  const atOthers = await predictLeads(model, inputs, difference(leads, knots));

  // A row counts from the first raw forecast, and an index from the first that is wanted.
  const judged: Dataset = { ...dataset, hours, features: new Map() };
  const firstRow = hours.length - wanted.hours.length;
  const correction = new CamsCorrection(model, judged, atKnots);
  const clueNames = intersection(uncertainty.clues, model.inputs);
  const clues = curveInputs(judged, { ...model, inputs: clueNames }).base;
  /** For the last rows, as many as there are values. */
  const outcomesOf = (knot: number, values: Float64Array): Distribution[] => {
    const first = hours.length - values.length;
    const own: Matrix = clues.map((column) => column.subarray(first));
    const under = (kind: 'complete' | 'degraded'): Distribution[] =>
      distributionsOf(uncertainty[kind][knot]!, values, own);
    const [complete, degraded] = [under('complete'), isDegraded.includes(true, first) ? under('degraded') : []];
    return complete.map((outcome, row) => (isDegraded[first + row] ? degraded[row]! : outcome));
  };
  // An hour without CAMS must not get the narrow interval of the hours that had it.
  const widthFactors = new Map(
    [...atKnots].map(([lead, values]) => {
      const factorsOf = (given: Float64Array): number[] =>
        widthFactorsOf(judged, model, lead, outcomesOf(knots.indexOf(lead), given));
      const [corrected, alone] = [correction.corrected(lead, values), factorsOf(values)];
      return [lead, { alone, withCams: corrected === values ? alone : factorsOf(corrected) }];
    }),
  );

  const extrapolation = new Extrapolation(model, wanted);
  const missing = missingSourcesOf(model, inputs.base);
  const lateShares = wanted.hours.map((hour) => lateShareAt(dataset.series, hourOf(hour)));
  const forecastsAt = (lead: number): Forecast[] => {
    const own = correction.corrected(lead, atOthers.get(lead) ?? atKnots.get(lead)!.subarray(firstRow));
    const values = servedValues(own, lead, request, extrapolation);
    const [before, after, share] = between(knots, lead);
    const spreadsAt = (knot: number): Spread[] =>
      outcomesOf(knot, values).map((outcome, index) => {
        const row = firstRow + index;
        const adapted = widthFactors.get(knots[knot]!)![correction.isGiven(row, lead) ? 'withCams' : 'alone'][row]!;
        // For its late stations, a forecast in effect looks an hour further ahead.
        return spreadOf(outcome, adapted * (1 + lateShares[index]! / lead));
      });
    const [nearer, farther] = [spreadsAt(before), share > 0 ? spreadsAt(after) : []];
    const alert = { level: alertLevel, threshold: alertThreshold(model, lead, alertLevel) };
    return missing.map((sources, index) => {
      const spread = share > 0 ? mixedSpread(nearer[index]!, farther[index]!, share) : nearer[index]!;
      return forecastOf(values[index]!, extrapolation.spread(index, lead, values[index]!, spread), alert, {
        missingSources: correction.isMissed(firstRow + index, lead) ? [...sources, CAMS_SOURCE] : sources,
        isOutsideTraining: extrapolation.isOutside(index),
      });
    });
  };
  return new Map(leads.map((lead) => [lead, forecastsAt(lead)]));
}

function alertThreshold(
  { knots, alert_rule: { levels, thresholds } }: CurveModel,
  lead: number,
  level: number,
): number {
  return interpolated(knots, lead, (knot) => interpolated(levels, level, (place) => thresholds[knot]![place]!));
}

/**
 * Forecasts from each of a dataset's hours from `firstRow` on. The earlier ones only show how well the model has been doing.
 * Serving, training's scores, the gate and the backtest all come through here. A model of format 1 gives its own horizon alone.
 */
export async function forecastWith(model: Model, dataset: Dataset, request: Request): Promise<Forecasts> {
  if (hasCurve(model)) return keepingLoaded(model.onnx, () => forecastCurve(model, dataset, request));
  const isWanted = request.leads.includes(model.horizon_hour);
  return new Map(isWanted ? [[model.horizon_hour, await forecastHorizon(model, dataset, request)]] : []);
}
