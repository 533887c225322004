import type { LinearModel } from './linear.ts';
import { type Examples, mean } from './matrix.ts';

/** As in Spark's MLlib: `strength` times a mix of the L1 norm, by `l1Share`, and half the squared L2 norm. */
export interface ElasticNet {
  readonly strength: number;
  readonly l1Share: number;
}

const MAX_ROUNDS = 25;
const MAX_SWEEPS = 30;
const TOLERANCE = 1e-5;

/** The log-odds of a target of 0 and 1: Newton rounds, each solved by coordinate descent on standardised inputs. */
export function trainLogistic({ inputs, target }: Examples, { strength, l1Share }: ElasticNet): LinearModel {
  const rows = target.length;
  const columns = inputs.flatMap((values, input) => {
    const present = values.filter((value) => !Number.isNaN(value));
    const center = mean(present);
    const centred = Float64Array.from(values, (value) => (Number.isNaN(value) ? 0 : value - center));
    const scale = Math.sqrt(mean(centred.map((value) => value * value)));
    const low = present.reduce((a, b) => Math.min(a, b), center);
    const high = present.reduce((a, b) => Math.max(a, b), center);
    return scale > 1e-9
      ? { input, center, low, high, scale, weight: 0, values: centred.map((value) => value / scale) }
      : [];
  });
  const intercept = { weight: 0, values: new Float64Array(rows).fill(1) };
  const logOdds = new Float64Array(rows);
  for (let round = 0, moved = 1; round < MAX_ROUNDS && moved > TOLERANCE; round++) {
    const chances = logOdds.map((value) => 1 / (1 + Math.exp(-value)));
    // The floor keeps a step finite where the classes can be told apart without error.
    const curvature = chances.map((chance) => Math.max(1e-4, chance * (1 - chance)));
    const residuals = chances.map((chance, row) => target[row]! - chance);
    moved = 0;
    for (let sweep = 0, change = 1; sweep < MAX_SWEEPS && change > TOLERANCE; sweep++) {
      change = 0;
      for (const column of [intercept, ...columns]) {
        const { values } = column;
        const penalty = column === intercept ? 0 : strength;
        let gradient = 0;
        let hessian = 0;
        for (let row = 0; row < rows; row++) {
          gradient += values[row]! * residuals[row]!;
          hessian += curvature[row]! * values[row]! ** 2;
        }
        const pull = (gradient + hessian * column.weight) / rows;
        const step =
          (Math.sign(pull) * Math.max(0, Math.abs(pull) - penalty * l1Share)) /
            (hessian / rows + penalty * (1 - l1Share)) -
          column.weight;
        for (let row = 0; step !== 0 && row < rows; row++) {
          residuals[row]! -= step * curvature[row]! * values[row]!;
          logOdds[row]! += step * values[row]!;
        }
        column.weight += step;
        change = Math.max(change, Math.abs(step));
      }
      moved = Math.max(moved, change);
    }
  }
  return {
    base: intercept.weight,
    terms: columns.map(({ input, center, low, high, scale, weight }) => ({
      input,
      center,
      low,
      high,
      weight: weight / scale,
    })),
  };
}
