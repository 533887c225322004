import { mapValues } from 'es-toolkit/object/mapValues';
import { type Calibration, type Distribution, distributionsOf, widthFactorsAt } from '../../../ml/intervals.ts';
import type { Matrix } from '../../../ml/matrix.ts';
import { runOnnx } from '../../../ml/onnx/run.ts';
import { AisError } from '../../../support/errors.ts';
import { round } from '../../../support/text.ts';
import { HOUR_MS } from '../../../support/time.ts';
import { RISK_THRESHOLDS } from '../../../tables/predictions.ts';

const INTERVAL = 0.8;
/** Sensors and seasons change, so intervals follow the model's own errors of this many recent hours. */
export const ADAPTATION_HOURS = 30 * 24;
const ADAPTATION_PRIOR_HOURS = 7 * 24;

/** One horizon's model, with all that serving needs. Everything but `onnx` is saved as JSON. */
export interface Model {
  readonly onnx: Uint8Array;
  readonly horizon_hour: number;
  /** The names of its inputs, in order. */
  readonly inputs: readonly string[];
  /** The last hour whose value it trained on, in ISO 8601. */
  readonly trained_until: string;
  /** The optional sources that it trained on, each with the inputs that show whether it is there. */
  readonly sources: Readonly<Record<string, readonly string[]>>;
  /** The inputs that predict the size of the error (`clues`, in the stored format), and the errors with all those sources and with none. */
  readonly uncertainty: {
    readonly clues: readonly string[];
    readonly complete: Calibration;
    readonly degraded: Calibration;
  };
  /** The range that nearly all training values of an input lay in. */
  readonly usual_ranges: Readonly<Record<string, readonly number[]>>;
}

export interface Forecast {
  readonly pm25: number;
  readonly lower: number;
  readonly upper: number;
  /** Of reaching each risk, or a worse one. */
  readonly probability: Readonly<Record<keyof typeof RISK_THRESHOLDS, number>>;
  readonly missingSources: readonly string[];
}

export function columnsNamed(names: readonly string[], allNames: readonly string[], inputs: Matrix): Matrix {
  return names.flatMap((name) => inputs[allNames.indexOf(name)] ?? []);
}

export function hasAnyAt(columns: Matrix, row: number): boolean {
  return columns.some((values) => !Number.isNaN(values[row]));
}

/**
 * The forecast for each of the hours, which come oldest first. Earlier ones only tell later ones how wide their
 * intervals should be. Serving, training's scores and the backtest all come through here.
 */
export async function forecastWith(
  model: Model,
  { hours, inputs }: { hours: readonly Date[]; inputs: Matrix },
): Promise<Forecast[]> {
  const values = (await runOnnx(model.onnx, inputs)).map((pm25) => Math.max(0, pm25));
  if (!values.every(Number.isFinite))
    throw new AisError('The model gave a value that is not a number; check the features.');
  const named = (names: readonly string[]): Matrix => columnsNamed(names, model.inputs, inputs);
  const { clues: scaleFeatures, ...calibrations } = model.uncertainty;
  const distributions = mapValues(calibrations, (calibration) =>
    distributionsOf(calibration, values, named(scaleFeatures)),
  );
  const sources = Object.entries(mapValues(model.sources, named));
  const rows = hours.map((hour, row) => {
    const missingSources = sources.flatMap(([source, presenceFeatures]) =>
      hasAnyAt(presenceFeatures, row) ? [] : source,
    );
    const outcome = distributions[missingSources.length > 0 ? 'degraded' : 'complete'][row] as Distribution;
    return { time: hour.getTime(), pm25: values[row] as number, missingSources, outcome };
  });

  const [current] = named(['pm25_mean']);
  const measured = new Map(rows.map(({ time }, row) => [time, current?.[row]]));
  const trainedUntil = Date.parse(model.trained_until);
  const normalizedErrors = rows.flatMap(({ time, outcome }) => {
    const knownAt = time + model.horizon_hour * HOUR_MS;
    const actual = measured.get(knownAt);
    return actual === undefined || time < trainedUntil ? [] : { knownAt, size: outcome.normalizedError(actual) };
  });
  const widthFactors = widthFactorsAt(
    hours.map(Number),
    normalizedErrors,
    ADAPTATION_HOURS * HOUR_MS,
    ADAPTATION_PRIOR_HOURS,
  );

  return rows.map(({ pm25, missingSources, outcome }, row) => {
    const widthFactor = widthFactors[row] ?? 1;
    return {
      pm25: round(pm25, 2),
      lower: round(Math.min(pm25, outcome.quantile((1 - INTERVAL) / 2, widthFactor)), 2),
      upper: round(Math.max(pm25, outcome.quantile((1 + INTERVAL) / 2, widthFactor)), 2),
      probability: mapValues(RISK_THRESHOLDS, (threshold) =>
        round(outcome.probabilityOfReaching(threshold, widthFactor), 3),
      ),
      missingSources,
    };
  });
}
