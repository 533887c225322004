// In air far outside what a model trained on, such as wildfire smoke, it expects the usual to return within hours, and is
// sure of that. There the forecast leans on the latest reading instead, and takes the errors that such episodes have shown.

import { clamp } from 'es-toolkit/math/clamp';
import { interpolated } from '../../../../ml/curve/knots.ts';
import { laplaceDistribution } from '../../../../ml/intervals.ts';
import { mean } from '../../../../ml/matrix.ts';
import type { Dataset } from '../inputs/dataset.ts';
import { hourOf, valueAt } from '../inputs/series.ts';
import { hasCurve, type Model, mixedSpread, type Request, type Spread, spreadOf } from './model.ts';

/** What is served in the place of the model's `own` values for the rows from `firstRow` on, which are those of `extrapolation`. */
export function servedValues(
  own: Float64Array,
  lead: number,
  { firstRow, instead }: Request,
  extrapolation: Extrapolation,
): Float64Array {
  return own.map((value, index) => {
    const other = instead?.(firstRow + index, lead) ?? Number.NaN;
    return Number.isNaN(other) ? extrapolation.value(index, lead, value) : other;
  });
}

/** Each effect grows from nothing to its full size between two distances, on the log scale, from the training range. */
type Ramp = readonly [from: number, to: number];
const WIDENING: Ramp = [0, 0.7];
/** A short peak mostly does pass, so the forecast leans on air that has stayed for `LASTING_HOURS`, or is very far out. */
const LEANING: Readonly<Record<'lasting' | 'sudden', Ramp>> = { lasting: [0.1, 0.9], sudden: [1.1, 2] };
const LASTING_HOURS = 6;
/** From this share of the widening on, users are told. */
const WORTH_SAYING = 0.25;

/** By lead: the latest reading's full weight, and the mean log error back towards the usual air and further away from it. */
const EPISODES = {
  leads: [1, 3, 6, 12, 24, 48, 72],
  weight: [0.8, 0.8, 0.8, 0.8, 0.8, 0.55, 0.3],
  back: [0.16, 0.33, 0.5, 0.7, 1, 1.1, 1],
  further: [0.15, 0.27, 0.36, 0.45, 0.55, 0.75, 0.95],
};

const along = ([from, to]: Ramp, distance: number): number => clamp((distance - from) / (to - from), 0, 1);
const atLead = (values: readonly number[], lead: number): number =>
  interpolated(EPISODES.leads, lead, (knot) => values[knot] as number);

/** How one base hour stands to the training range. Both shares are 0 within it. */
interface Position {
  readonly latest: number;
  readonly isAbove: boolean;
  readonly leaning: number;
  readonly widening: number;
}

/** What becomes of a model's forecasts from each of a dataset's rows. */
export class Extrapolation {
  private readonly offset: number;
  private readonly positions: readonly Position[];

  constructor(model: Model, { hours, series }: Dataset) {
    const offset = hasCurve(model) ? model.log_offset : model.uncertainty.complete.logOffset;
    const [low = 0, high = Number.POSITIVE_INFINITY] = model.familiar_range ?? model.usual_ranges.pm25_mean ?? [];
    const logOf = (pm25: number): number => Math.log(Math.max(0, pm25) + offset);
    const distanceOf = (log: number): number => Math.max(0, log - logOf(high), logOf(low) - log) || 0;
    this.offset = offset;
    this.positions = hours.map(hourOf).map((hour) => {
      const lastDay = Array.from({ length: 24 }, (_, age) => logOf(valueAt(series.city, hour - age)));
      const meanOver = (count: number): number => mean(lastDay.slice(0, count).filter(Number.isFinite));
      const [now, lately, allDay] = [1, LASTING_HOURS, 24].map(meanOver).map(distanceOf) as [number, number, number];
      return {
        latest: valueAt(series.city, hour),
        isAbove: Math.max(meanOver(1), meanOver(24)) > logOf(high),
        leaning: Math.max(along(LEANING.lasting, Math.min(now, lately)), along(LEANING.sudden, now)),
        // A lull in the smoke is no more familiar than the smoke.
        widening: along(WIDENING, Math.max(now, allDay)),
      };
    });
  }

  isOutside(row: number): boolean {
    return this.positionOf(row).widening >= WORTH_SAYING;
  }

  value(row: number, lead: number, own: number): number {
    const { latest, leaning } = this.positionOf(row);
    if (leaning === 0) return own;
    const weight = leaning * atLead(EPISODES.weight, lead);
    return (own + this.offset) ** (1 - weight) * (latest + this.offset) ** weight - this.offset;
  }

  spread(row: number, lead: number, value: number, own: Spread): Spread {
    const { isAbove, widening } = this.positionOf(row);
    if (widening === 0) return own;
    const [back, further] = [atLead(EPISODES.back, lead), atLead(EPISODES.further, lead)];
    const sizes = isAbove ? { below: back, above: further } : { below: further, above: back };
    return mixedSpread(own, spreadOf(laplaceDistribution(value, this.offset, sizes), 1), widening);
  }

  private positionOf(row: number): Position {
    return this.positions[row] as Position;
  }
}
