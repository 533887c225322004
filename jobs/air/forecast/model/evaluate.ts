import { mapValues } from 'es-toolkit/object/mapValues';
import { type Contingency, contingencyOf } from '../../../../ml/alarm.ts';
import { pick } from '../../../../ml/matrix.ts';
import { type Detection, detectionOf, type Errors, errorsOf, skill } from '../../../../ml/metrics.ts';
import { type Baseline, RISK_THRESHOLDS } from '../../../../tables/predictions.ts';
import type { Dataset } from '../inputs/dataset.ts';
import { hourOf, valueAt } from '../inputs/series.ts';
import { baselinesOf } from './baseline.ts';
import type { Forecast } from './model.ts';

/** Some of a dataset's hours at one lead, beside what happened and what needs no model of ours. Unknown values are NaN. */
export interface Sample {
  readonly hours: readonly Date[];
  readonly target: Float64Array;
  readonly baselines: Readonly<Record<Baseline, Float64Array>>;
}

export function sampleOf(dataset: Dataset, lead: number, firstRow = 0): Sample {
  const hours = dataset.hours.slice(firstRow);
  return {
    hours,
    target: Float64Array.from(hours, (hour) => valueAt(dataset.series.city, hourOf(hour) + lead)),
    baselines: mapValues(baselinesOf(dataset), (guess) =>
      Float64Array.from(hours, (_, index) => guess(firstRow + index, lead)),
    ),
  };
}

export const BASELINE_TITLES: Record<Baseline, string> = {
  persistence: 'persistence',
  trailing_mean: 'the trailing 24 h mean',
  cams: 'CAMS',
};

/** A baseline's errors on the hours that it covers, and ours on the same hours. */
export interface Comparison extends Errors {
  readonly hours: number;
  readonly model_mae: number;
  readonly skill: number;
}

export interface Evaluation extends Errors {
  readonly hours: number;
  readonly coverage: number;
  readonly baselines: Readonly<Partial<Record<Baseline, Comparison>>>;
  /** Ours, and those of "same as now". */
  readonly alerts: { readonly level: number; readonly model: Contingency; readonly persistence: Contingency };
  /** By threshold in µg/m³. */
  readonly detection: Readonly<Record<string, Detection>>;
}

/** Scores the forecasts of a sample's labelled hours. */
export function evaluate(
  forecasts: readonly Forecast[],
  { target, baselines }: Pick<Sample, 'target' | 'baselines'>,
  alertLevel: number,
): Evaluation {
  const labelled = [...target.keys()].filter((row) => !Number.isNaN(target[row]));
  const values = Float64Array.from(forecasts, ({ pm25 }) => pm25);
  const forecast = pick(values, labelled);
  const actual = pick(target, labelled);
  const comparisons = Object.entries(baselines).flatMap(([name, baseline]) => {
    const rows = labelled.filter((row) => !Number.isNaN(baseline[row]));
    const theirs = errorsOf(pick(baseline, rows), pick(target, rows));
    const ours = errorsOf(pick(values, rows), pick(target, rows));
    return rows.length > 0
      ? [[name, { ...theirs, hours: rows.length, model_mae: ours.mae, skill: skill(ours.mae, theirs.mae) }]]
      : [];
  });
  const covered = forecasts.filter(
    ({ lower, upper }, row) => Number(target[row]) >= lower && Number(target[row]) <= upper,
  );
  const events = labelled.map((row) => Number(target[row]) >= alertLevel);
  const scored = (isAlarm: (row: number) => boolean): Contingency => contingencyOf(labelled.map(isAlarm), events);
  return {
    ...errorsOf(forecast, actual),
    alerts: {
      level: alertLevel,
      model: scored((row) => !!forecasts[row]?.alert),
      persistence: scored((row) => Number(baselines.persistence[row]) >= alertLevel),
    },
    hours: labelled.length,
    coverage: covered.length / labelled.length,
    baselines: Object.fromEntries(comparisons),
    detection: Object.fromEntries(
      Object.values(RISK_THRESHOLDS).map((level) => [level, detectionOf(forecast, actual, level)]),
    ),
  };
}
