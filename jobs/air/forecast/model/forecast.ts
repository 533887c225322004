import { everyPair, predictPairs } from '../../../../ml/curve/ensemble.ts';
import { between, interpolated } from '../../../../ml/curve/knots.ts';
import { type Distribution, distributionsOf } from '../../../../ml/intervals.ts';
import type { Matrix } from '../../../../ml/matrix.ts';
import { withPredictor } from '../../../../ml/onnx/run.ts';
import type { Dataset } from '../inputs/dataset.ts';
import { curveInputs } from '../inputs/definitions.ts';
import { hourOf, lateShareAt } from '../inputs/series.ts';
import { forecastHorizon } from '../legacy/horizon-model.ts';
import { CAMS_SOURCE, CamsCorrection } from './cams.ts';
import { Extrapolation, servedValues } from './extrapolation.ts';
import {
  type CurveModel,
  checkFinite,
  columnsNamed,
  type Forecast,
  type Forecasts,
  forecastOf,
  hasCurve,
  type Model,
  missingSourcesOf,
  mixedSpread,
  type Request,
  type Spread,
  spreadOf,
  widthFactorsOf,
} from './model.ts';

export async function forecastCurve(model: CurveModel, dataset: Dataset, request: Request): Promise<Forecasts> {
  const { firstRow, leads, alertLevel } = request;
  const { knots } = model;
  const inputs = curveInputs(dataset, model);
  const allRows = [...dataset.hours.keys()];
  const wantedRows = allRows.slice(firstRow);
  const usedKnots = knots.filter((_, knot) => leads.some((lead) => between(knots, lead).slice(0, 2).includes(knot)));
  const otherLeads = leads.filter((lead) => !knots.includes(lead));
  const [atKnots, atOthers] = await withPredictor(model.onnx, async (predict) => {
    const byLead = async (rows: readonly number[], some: readonly number[]): Promise<Map<number, Float64Array>> => {
      const values = checkFinite(await predictPairs(predict, inputs, everyPair(rows, some)));
      return new Map(
        some.map((lead, place) => [lead, Float64Array.from(rows, (_, row) => values[row * some.length + place]!)]),
      );
    };
    return [await byLead(allRows, usedKnots), await byLead(wantedRows, otherLeads)];
  });

  const correction = new CamsCorrection(model, dataset, atKnots);
  const missing = missingSourcesOf(model, inputs.base);
  const clues = columnsNamed(model.uncertainty.clues, model.inputs, inputs.base);
  /** For the last rows, as many as there are values. */
  const outcomesOf = (knot: number, values: Float64Array): Distribution[] => {
    const first = allRows.length - values.length;
    const own: Matrix = clues.map((column) => column.subarray(first));
    const under = (kind: 'complete' | 'degraded'): Distribution[] =>
      distributionsOf(model.uncertainty[kind][knot]!, values, own);
    const [complete, degraded] = [under('complete'), missing.some(({ length }) => length > 0) ? under('degraded') : []];
    return complete.map((outcome, row) => (missing[first + row]!.length > 0 ? degraded[row]! : outcome));
  };
  // An hour without CAMS must not get the narrow interval of the hours that had it.
  const widthFactors = new Map(
    [...atKnots].map(([lead, values]) => {
      const factorsOf = (given: Float64Array): number[] =>
        widthFactorsOf(dataset, model, lead, outcomesOf(knots.indexOf(lead), given));
      const [corrected, alone] = [correction.corrected(lead, values), factorsOf(values)];
      return [lead, { alone, withCams: corrected === values ? alone : factorsOf(corrected) }];
    }),
  );

  const extrapolation = new Extrapolation(model, dataset);
  const lateShares = wantedRows.map((row) => lateShareAt(dataset.series, hourOf(dataset.hours[row]!)));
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
    return wantedRows.map((row, index) => {
      const spread = share > 0 ? mixedSpread(nearer[index]!, farther[index]!, share) : nearer[index]!;
      return forecastOf(values[index]!, extrapolation.spread(row, lead, values[index]!, spread), alert, {
        missingSources: correction.isMissed(row, lead) ? [...missing[row]!, CAMS_SOURCE] : missing[row]!,
        isOutsideTraining: extrapolation.isOutside(row),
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
  if (hasCurve(model)) return forecastCurve(model, dataset, request);
  const isWanted = request.leads.includes(model.horizon_hour);
  return new Map(isWanted ? [[model.horizon_hour, await forecastHorizon(model, dataset, request)]] : []);
}
