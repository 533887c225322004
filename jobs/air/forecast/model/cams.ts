// CAMS keeps no past forecasts, so a model cannot train on them. The forecast follows them as far as the last month's have earned.

import type { FittedCurve } from '../../../../ml/curve/fit.ts';
import { interpolated } from '../../../../ml/curve/knots.ts';
import { type Outcome, type Sums, sumsOf, type Trust, trustAt } from '../../../../ml/second-opinion.ts';
import { LONGEST_HORIZON } from '../../../../tables/horizons.ts';
import type { Dataset } from '../inputs/dataset.ts';
import { Outlook } from '../inputs/outlook.ts';
import { hourOf } from '../inputs/series.ts';
import { ADAPTATION_HOURS, type CurveModel, scoredRows } from './model.ts';

export const CAMS_SOURCE = 'air_quality_forecast';
/** The hours with both a forecast of CAMS and an outcome, before which that forecast counts for nothing. */
export const LEAST_CAMS_HOURS = 7 * 24;
/** From this weight on, doing without CAMS is worth saying. */
const RELIED_ON = 0.2;

/** The forecast of CAMS, or of any imported air model, for a row and lead. It is no second opinion on its own output. */
export function camsForecasts({ hours, series, dataKind }: Dataset): (row: number, lead: number) => number {
  if (dataKind === 'model_output') return () => Number.NaN;
  const outlook = new Outlook(series.air);
  return (row, lead) => outlook.knownBy(hourOf(hours[row]!), hourOf(hours[row]!) + lead);
}

type Scored = ReturnType<typeof scoredRows>;

const logRatio = (value: number, to: number, offset: number): number => Math.log((value + offset) / (to + offset));

function outcomesOf(scored: Scored, ours: Float64Array, theirs: (row: number) => number, offset: number): Outcome[] {
  return scored
    .map(({ row, knownAt, actual }) => ({
      knownAt,
      disagreement: logRatio(theirs(row), ours[row]!, offset),
      error: logRatio(actual, ours[row]!, offset),
    }))
    .filter(({ disagreement, error }) => !Number.isNaN(disagreement + error));
}

/** What CAMS earned at a lead in the last month of training, against the forecasts of the folds that held those hours out. */
export function earnedInTraining(
  dataset: Dataset,
  lead: number,
  heldOut: FittedCurve['heldOut'][number],
  offset: number,
): Sums {
  const cams = camsForecasts(dataset);
  const scored = Array.from(heldOut.actual, (actual, row) => ({ row, actual, knownAt: 0 })).slice(-ADAPTATION_HOURS);
  return sumsOf(outcomesOf(scored, heldOut.complete, (row) => cams(row, lead), offset));
}

export class CamsCorrection {
  private readonly model: CurveModel;
  private readonly rowCount: number;
  private readonly cams: (row: number, lead: number) => number;
  /** By the lead of each knot, for each row. */
  private readonly trust = new Map<number, readonly Trust[]>();

  /** `atKnots` are the model's own forecasts for every row. */
  constructor(model: CurveModel, dataset: Dataset, atKnots: ReadonlyMap<number, Float64Array>) {
    const { hours, series } = dataset;
    this.model = model;
    this.rowCount = hours.length;
    this.cams = camsForecasts(dataset);
    for (const [lead, values] of series.air.hours.length > 0 ? atKnots : []) {
      const scored = scoredRows(hours, series, model, lead);
      const outcomes = outcomesOf(scored, values, (row) => this.cams(row, lead), model.log_offset);
      const earlier = model.air_opinion[model.knots.indexOf(lead)];
      this.trust.set(lead, trustAt(hours.map(hourOf), outcomes, ADAPTATION_HOURS, LEAST_CAMS_HOURS, earlier));
    }
  }

  /** `values` are the model's own for the last rows. */
  corrected(lead: number, values: Float64Array): Float64Array {
    if (this.trust.size === 0) return values;
    const { log_offset: offset } = this.model;
    return values.map((value, index) => {
      const row = this.rowCount - values.length + index;
      const disagreement = logRatio(this.cams(row, lead), value, offset);
      const shift = this.trusted(row, lead, ({ weight, usual }) => weight * (disagreement - usual));
      return shift ? Math.max(0, (value + offset) * Math.exp(shift) - offset) : value;
    });
  }

  isGiven(row: number, lead: number): boolean {
    return this.trust.size > 0 && !Number.isNaN(this.cams(row, lead));
  }

  /** Forecasts that are older than a day no longer reach the last leads, which is no outage. */
  isMissed(row: number, lead: number): boolean {
    if (this.trust.size === 0 || lead > LONGEST_HORIZON) return false;
    return !this.isGiven(row, lead) && this.trusted(row, lead, ({ weight }) => weight) >= RELIED_ON;
  }

  private trusted(row: number, lead: number, read: (trust: Trust) => number): number {
    const { knots } = this.model;
    return interpolated(knots, lead, (knot) => read(this.trust.get(knots[knot]!)![row]!));
  }
}
