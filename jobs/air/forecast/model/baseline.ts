// A forecast that needs no model of ours, for a location that has none in production yet.

import { minBy } from 'es-toolkit/array/minBy';
import { mapValues } from 'es-toolkit/object/mapValues';
import { USUAL_THRESHOLD } from '../../../../ml/alarm.ts';
import { interpolated } from '../../../../ml/curve/knots.ts';
import { laplaceDistribution } from '../../../../ml/intervals.ts';
import { mean } from '../../../../ml/matrix.ts';
import { HORIZONS, LEADS, LONGEST_HORIZON } from '../../../../tables/horizons.ts';
import type { Baseline } from '../../../../tables/predictions.ts';
import type { Dataset } from '../inputs/dataset.ts';
import { Outlook } from '../inputs/outlook.ts';
import { hourOf, valueAt } from '../inputs/series.ts';
import { camsForecasts, LEAST_CAMS_HOURS } from './cams.ts';
import { type Forecasts, forecastOf, spreadOf } from './model.ts';

const LOG_OFFSET = 5;
/** The mean size of persistence's error on the log scale, in round figures, by lead. It counts as this many hours of a city's own. */
const TYPICAL = { leads: [1, 6, 24, 72], errors: [0.12, 0.35, 0.45, 0.55], hours: 72 };
/** A forecast's distance from the latest reading fades by a factor of e in this many hours. */
const FADING_HOURS = 12;

type Guess = (row: number, lead: number) => number;

export function baselinesOf(dataset: Dataset): Record<Baseline, Guess> {
  const { hours, features, series } = dataset;
  return {
    persistence: (row) => valueAt(series.city, hourOf(hours[row] as Date)),
    trailing_mean: (row) => features.get('pm25_roll_mean_24h')?.[row] ?? Number.NaN,
    cams: camsForecasts(dataset),
  };
}

/** The same baselines as they are served: each starts from the latest reading, and fades into its own guess. */
function startingFromLatest(guesses: Record<Baseline, Guess>): Record<Baseline, Guess> {
  return mapValues(
    guesses,
    (guess): Guess =>
      (row, lead) => {
        const gap = guesses.persistence(row, 0) - guess(row, 1);
        return Math.max(0, guess(row, lead) + gap * Math.exp(-lead / FADING_HOURS));
      },
  );
}

/** Where CAMS is the target, its own forecast: the newest that was fetched by the end of the base hour. */
export function ownCamsForecast({
  hours,
  series,
  dataKind,
}: Dataset): { at: Guess; covers(row: number): boolean } | undefined {
  if (dataKind !== 'model_output') return undefined;
  const outlook = new Outlook(series.air);
  const at: Guess = (row, lead) => {
    const hour = hourOf(hours[row] as Date);
    return outlook.knownBy(hour + 1, hour + lead);
  };
  return { at, covers: (row) => HORIZONS.every((lead) => !Number.isNaN(at(row, lead))) };
}

/** For the dataset's last hour, from the baseline that has done best over the hours before it. */
export function forecastBaseline(dataset: Dataset, alertLevel: number): { baseline: Baseline; forecasts: Forecasts } {
  const { hours, series } = dataset;
  const last = hours.length - 1;
  const guesses = startingFromLatest(baselinesOf(dataset));
  const pairsOf = (guess: Guess, lead: number): [number, number][] =>
    hours.flatMap((hour, row) => {
      const pair: [number, number] = [guess(row, lead), valueAt(series.city, hourOf(hour) + lead)];
      return pair.some(Number.isNaN) || hourOf(hour) + lead > hourOf(hours[last] as Date) ? [] : [pair];
    });
  const errorOf = (guess: Guess): number =>
    mean(HORIZONS.flatMap((lead) => pairsOf(guess, lead).map(([value, actual]) => Math.abs(value - actual))));

  const ofTarget = ownCamsForecast(dataset);
  const own = ofTarget?.covers(last) ? ofTarget.at : undefined;
  const camsCounts =
    !Number.isNaN(guesses.cams(last, LONGEST_HORIZON)) &&
    pairsOf(guesses.cams, LONGEST_HORIZON).length >= LEAST_CAMS_HOURS;
  const candidates: Baseline[] = ['trailing_mean', 'persistence', ...(camsCounts ? (['cams'] as const) : [])];
  const baseline = own ? 'cams' : (minBy(candidates, (name) => errorOf(guesses[name]) || 0) as Baseline);
  const chosen = own ?? guesses[baseline];

  const forecasts = LEADS.map((lead) => {
    const sizes = pairsOf(chosen, lead).map(([value, actual]) =>
      Math.abs(Math.log((actual + LOG_OFFSET) / (value + LOG_OFFSET))),
    );
    const typical = interpolated(TYPICAL.leads, lead, (knot) => TYPICAL.errors[knot] as number);
    const scale =
      (sizes.reduce((sum, size) => sum + size, 0) + TYPICAL.hours * typical) / (sizes.length + TYPICAL.hours);
    const value = [chosen, guesses.trailing_mean].map((guess) => guess(last, lead)).find(Number.isFinite) as number;
    const spread = spreadOf(laplaceDistribution(value, LOG_OFFSET, { below: scale, above: scale }), 1);
    const alert = { level: alertLevel, threshold: USUAL_THRESHOLD };
    return [lead, [forecastOf(value, spread, alert, { missingSources: [], isOutsideTraining: false })]] as const;
  });
  return { baseline, forecasts: new Map(forecasts) };
}
