import { describe, expect, it } from 'vitest';
import { blendToOnnx, predictBlend, trainMember } from '../../ml/blend.ts';
import { trainForest } from '../../ml/boosting/train.ts';
import { calibrate } from '../../ml/calibrate.ts';
import { twoFolds } from '../../ml/folds.ts';
import { distributionsOf, widthFactorsAt } from '../../ml/intervals.ts';
import { findLightGbm } from '../../ml/lightgbm.ts';
import { predictLinear } from '../../ml/linear.ts';
import { detectionOf } from '../../ml/metrics.ts';
import { runOnnx } from '../../ml/onnx/run.ts';
import { gaussian, seededRandom } from '../../ml/random.ts';
import { trainRidge } from '../../ml/ridge.ts';

const random = seededRandom(1);
const column = (rows, missing = 0) =>
  Float32Array.from({ length: rows }, () => (random() < missing ? Number.NaN : random()));

it('ridge finds the weights, and holds an input within what it saw', () => {
  const inputs = [column(500), column(500), column(500, 1)];
  const model = trainRidge(
    { inputs, target: Float64Array.from(inputs[0], (x, row) => 3 * x - 2 * inputs[1][row] + 1) },
    1e-9,
  );
  expect(model.terms.map(({ weight }) => weight)).toEqual([expect.closeTo(3, 5), expect.closeTo(-2, 5)]);
  const [far, missing] = predictLinear(model, [
    Float32Array.of(1e6, Number.NaN),
    Float32Array.of(0.5, 0.5),
    Float32Array.of(1, 1),
  ]);
  expect([far, missing]).toEqual([expect.closeTo(3, 1), expect.closeTo(1.5, 0.5)]);
});

it("a blend in ONNX equals the trainer's own output within 1e-3, missing values included", async () => {
  const make = (rows) => [column(rows).map((x) => 3 + 3 * x), column(rows, 0.2), column(rows, 0.2)];
  const inputs = make(2000);
  const target = Float64Array.from(inputs[0], (level, row) => Math.exp(level + (inputs[1][row] || 0)) - 10);
  const link = { anchor: 0, logOffset: 10 };
  const members = [
    { weight: 0.5, link, inputs: [1, 2], learner: { boosting: {} } },
    { weight: 0.1, link, inputs: [1, 2], learner: { ridgePenalty: 0.01 } },
    { weight: 0.4, inputs: [0, 1], learner: { boosting: {} } },
  ].map((recipe) => trainMember(recipe, trainForest, { inputs, target }));
  const fresh = make(1000);
  const own = predictBlend(members, fresh);
  const onnx = await runOnnx(blendToOnnx(members, 3), fresh);
  expect(Math.max(...own)).toBeGreaterThan(700);
  expect(Math.max(...own.map((value, row) => Math.abs(value - onnx[row])))).toBeLessThan(1e-3);
});

it.each([
  [200, 165],
  [30_000, 24_700],
])('two folds of %i rows hold each out once, and learn nothing next to what they hold out', (rows, validationFrom) => {
  const folds = twoFolds(rows, validationFrom);
  expect(folds.flatMap(({ holdOut }) => holdOut).sort((a, b) => a - b)).toEqual([...Array(rows).keys()]);
  expect(folds[0].train.at(-1)).toBeLessThan(validationFrom);
  for (const { train, holdOut } of folds) {
    const held = new Set(holdOut);
    const gap = rows > 1000 ? 24 : 8;
    expect(train.length).toBeGreaterThan(rows / 5);
    expect(train.filter((row) => [-gap, -1, 0, 1, gap].some((step) => held.has(row + step)))).toEqual([]);
  }
});

describe('intervals', () => {
  /** The errors are three times as large where the clue is 1. */
  const outcomes = (rows) => {
    const forecast = Float64Array.from(column(rows), (x) => 40 + 60 * x);
    const clue = column(rows).map(Math.round);
    return {
      forecast,
      clue,
      actual: forecast.map((value, row) => (value + 10) * Math.exp((0.1 + 0.2 * clue[row]) * gaussian(random)) - 10),
    };
  };
  const past = outcomes(8000);
  const future = outcomes(8000);
  const distributions = distributionsOf(calibrate(past.forecast, past.actual, [past.clue], 10), future.forecast, [
    future.clue,
  ]);
  const meanOf = (rows, read) =>
    rows.reduce((sum, row) => sum + read(distributions[row], future.actual[row]), 0) / rows.length;

  it.each([0, 1])('cover four outcomes in five, and give honest probabilities, where the clue is %i', (clue) => {
    const rows = [...future.clue.keys()].filter((row) => future.clue[row] === clue);
    expect(
      Math.abs(
        meanOf(rows, (each, actual) => actual >= each.quantile(0.1, 1) && actual <= each.quantile(0.9, 1)) - 0.8,
      ),
    ).toBeLessThan(0.05);
    expect(Math.abs(meanOf(rows, (each, actual) => each.probabilityOfReaching(75, 1) - (actual >= 75)))).toBeLessThan(
      0.02,
    );
    expect(Math.abs(meanOf(rows, (each, actual) => each.normalizedError(actual)) - 1)).toBeLessThan(0.12);
  });

  it('widen with the errors that are known and recent', () => {
    const normalizedErrors = [
      { knownAt: 10, size: 4 },
      { knownAt: 20, size: 1 },
    ];
    expect(widthFactorsAt([9, 10, 20, 25, 40], normalizedErrors, 15, 2)).toEqual([1, 2, 1.75, 1, 1]);
  });
});

it('counts hits and false alarms', () => {
  expect(detectionOf(Float64Array.of(80, 80, 80, 10, 10), Float64Array.of(75, 10, 10, 90, 10), 75)).toEqual({
    events: 2,
    hit_rate: 1 / 2,
    false_alarm_rate: 2 / 3,
    false_alarm_ratio: 2 / 3,
  });
});

it('says how to get LightGBM when it is missing', () => {
  expect(() => findLightGbm('/nowhere/lib_lightgbm.so')).toThrow(/pip install lightgbm/);
});
