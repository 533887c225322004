import { expect, it } from 'vitest';
import { fitClassifier } from '../../ml/classifier.ts';
import { predictLinear } from '../../ml/linear.ts';
import { trainLogistic } from '../../ml/logistic.ts';
import { runOnnx } from '../../ml/onnx/run.ts';
import { gaussian, seededRandom } from '../../ml/random.ts';
import { rankingOf } from '../../ml/ranking.ts';

const random = seededRandom(3);
const inputs = [0, 1, 2].map(() => Float32Array.from({ length: 8000 }, () => gaussian(random)));
const target = Float64Array.from(inputs[0], (x, row) =>
  Number(random() < 1 / (1 + Math.exp(1 - 2 * x + inputs[1][row]))),
);

it('logistic regression finds the weights that made the labels, and the L1 penalty drops an idle input', () => {
  const weights = (strength) =>
    trainLogistic({ inputs, target }, { strength, l1Share: 1 }).terms.map(({ weight }) => weight);
  expect(weights(0).map((weight, input) => Math.abs(weight - [2, -1, 0][input]) < 0.12)).toEqual([true, true, true]);
  expect(weights(0.02).map((weight) => Math.abs(Math.sign(weight)))).toEqual([1, 1, 0]);
});

it("its ONNX form gives the trainer's chances, also for a missing value", async () => {
  const logistic = { strength: 0.01, l1Share: 0.5 };
  const asked = inputs.map((values) => Float32Array.of(values[0], Number.NaN));
  const chances = await runOnnx(fitClassifier({ inputs, target }, { logistic }).onnx, asked);
  const expected = [...predictLinear(trainLogistic({ inputs, target }, logistic), asked)].map((logOdds) =>
    expect.closeTo(1 / (1 + Math.exp(-logOdds)), 5),
  );
  expect([...chances]).toEqual(expected);
});

it('AUC and average precision count equal scores as one step', () => {
  expect(rankingOf([0.1, 0.4, 0.35, 0.8], [0, 0, 1, 1])).toEqual({
    auc: 0.75,
    averagePrecision: expect.closeTo(5 / 6),
  });
  expect(rankingOf([1, 1, 1, 1], [0, 0, 0, 1])).toEqual({ auc: 0.5, averagePrecision: 0.25 });
});
