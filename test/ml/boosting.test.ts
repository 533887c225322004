import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { importanceOf, isLeaf, predictForest } from '../../ml/boosting/forest.ts';
import { trainForest } from '../../ml/boosting/train.ts';
import { errorsOf, skill } from '../../ml/metrics.ts';
import { forestOp } from '../../ml/onnx/forest.ts';
import { DOUBLE, Graph, INPUT } from '../../ml/onnx/graph.ts';
import { runOnnx } from '../../ml/onnx/run.ts';
import { gaussian, seededRandom } from '../../ml/random.ts';

/** Five inputs: two matter by value, one by being missing, one is noise and one is never there. */
function examples(seed, rows, noise = 1) {
  const random = seededRandom(seed);
  const column = (missing) => Float32Array.from({ length: rows }, () => (random() < missing ? Number.NaN : random()));
  const inputs = [column(0), column(0), column(0.3), column(0.1), column(1)];
  const target = Float64Array.from(
    inputs[0],
    (x, row) => 300 + 400 * x * inputs[1][row] + (Number.isNaN(inputs[2][row]) ? 200 : 0) + noise * gaussian(random),
  );
  return { inputs, target };
}

function throughOnnx(forest, inputs) {
  const graph = new Graph();
  return runOnnx(graph.encode(inputs.length, forestOp(graph, forest, graph.cast(INPUT, DOUBLE))), inputs);
}

const largestGap = (a, b) => Math.max(...a.map((value, row) => Math.abs(value - b[row])));

describe('trainForest', () => {
  it('learns an interaction, and what a missing value means', () => {
    const forest = trainForest(examples(1, 4000), { rowShare: 0.7, columnShare: 0.8 });
    const { inputs, target } = examples(2, 1000);
    expect(errorsOf(predictForest(forest, inputs), target).rmse).toBeLessThan(6);
    const importance = importanceOf(forest, 5);
    expect(Math.min(...importance.slice(0, 3))).toBeGreaterThan(0.1);
    expect(importance[3] + importance[4]).toBeLessThan(0.01);
  });

  it('finds the best split and shrinks its leaves', () => {
    const data = { inputs: [Float32Array.of(1, 2, 3, 4, Number.NaN)], target: Float64Array.of(0, 0, 10, 10, 0) };
    const { base, trees } = trainForest(data, { trees: 1, maxLeaves: 2, minLeafRows: 1, learningRate: 0.5, l2: 1 });
    expect(base).toBe(4);
    expect(trees[0]).toMatchObject([{ threshold: 2.5, missingGoesLeft: true }, { value: -1.5 }, { value: 2 }]);
  });

  it('keeps to the limits on leaves and their rows', () => {
    const data = examples(1, 1000);
    const forest = trainForest(data, { trees: 1, maxLeaves: 6, minLeafRows: 120 });
    const predictions = predictForest(forest, data.inputs);
    expect(forest.trees[0].filter(isLeaf).length).toBeLessThanOrEqual(6);
    for (const value of new Set(predictions))
      expect(predictions.filter((each) => each === value).length).toBeGreaterThanOrEqual(120);
  });

  it('gives the same forest for a seed, and another for another', () => {
    const train = (seed) => trainForest(examples(1, 500), { trees: 10, rowShare: 0.5, columnShare: 0.5, seed });
    expect(train(1)).toEqual(train(1));
    expect(train(1)).not.toEqual(train(2));
  });
});

describe('ONNX', () => {
  it("equals the trainer's own output within 1e-3, missing values included", async () => {
    const forest = trainForest(examples(1, 3000, 20), { trees: 400, rowShare: 0.7 });
    const { inputs } = examples(2, 2000);
    // The first input was never missing in training.
    inputs[0].fill(Number.NaN, 0, 200);
    expect(largestGap(await throughOnnx(forest, inputs), predictForest(forest, inputs))).toBeLessThan(1e-3);
  });

  it('does so for any floats, on and beside the thresholds', () => {
    const float = fc.oneof(fc.float(), fc.constantFrom(Number.NaN, 0, -0, 1, Math.fround(1 + 2 ** -23)));
    const rows = fc.array(fc.tuple(float, float, fc.integer({ min: 0, max: 1000 })), {
      minLength: 1,
      maxLength: 60,
      size: 'max',
    });
    return fc.assert(
      fc.asyncProperty(rows, fc.nat(8), async (data, trees) => {
        const inputs = [0, 1].map((column) => Float32Array.from(data, (row) => row[column]));
        const forest = trainForest(
          { inputs, target: Float64Array.from(data, (row) => row[2]) },
          { trees, minLeafRows: 1, learningRate: 0.5 },
        );
        expect(largestGap(await throughOnnx(forest, inputs), predictForest(forest, inputs))).toBeLessThan(1e-3);
      }),
      { seed: 7, numRuns: 60 },
    );
  });
});

it('measures errors, leaving values under 1 out of the percentage', () => {
  expect(errorsOf([12, 16, 3], Float64Array.of(10, 20, 0))).toEqual({
    mae: 3,
    rmse: Math.sqrt(29 / 3),
    mape: 20,
    bias: 1 / 3,
  });
  expect([skill(8, 10), skill(0, 0)]).toEqual([1 - 0.8, 0]);
});
