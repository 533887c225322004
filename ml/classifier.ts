import { importanceOf } from './boosting/forest.ts';
import { type BoostingSettings, trainForest } from './boosting/train.ts';
import { type ElasticNet, trainLogistic } from './logistic.ts';
import { type Examples, mean, pickExamples } from './matrix.ts';
import { forestOp } from './onnx/forest.ts';
import { DOUBLE, Graph, INPUT } from './onnx/graph.ts';
import { linearOp } from './onnx/linear.ts';
import { runOnnx } from './onnx/run.ts';
import { rankingOf } from './ranking.ts';

export type ClassifierRecipe = { readonly logistic: ElasticNet } | { readonly boosting: Partial<BoostingSettings> };

/** An ONNX model that gives the chance of a 1. Boosting fits that chance by squared error, so it is held within 0 and 1. */
export function fitClassifier(
  examples: Examples,
  recipe: ClassifierRecipe,
): { onnx: Uint8Array; importance: number[] } {
  const graph = new Graph();
  const inputs = graph.cast(INPUT, DOUBLE);
  const count = examples.inputs.length;
  if ('boosting' in recipe) {
    const forest = trainForest(examples, recipe.boosting);
    const chance = graph.op('Min', [
      graph.op('Max', [forestOp(graph, forest, inputs), graph.constant(0)]),
      graph.constant(1),
    ]);
    return { onnx: graph.encode(count, chance), importance: importanceOf(forest, count) };
  }
  const model = trainLogistic(examples, recipe.logistic);
  const importance = examples.inputs.map((_, input) => {
    const { weight = 0, low = 0, high = 0 } = model.terms.find((term) => term.input === input) ?? {};
    return Math.abs(weight) * (high - low);
  });
  return { onnx: graph.encode(count, graph.op('Sigmoid', [linearOp(graph, model, inputs)])), importance };
}

/** The mean AUC over folds in time order: each block of rows is judged by a model of the blocks before it. */
export async function crossValidate(examples: Examples, recipe: ClassifierRecipe, folds: number): Promise<number> {
  const rows = Array.from(examples.target, (_, row) => row);
  const endOf = (block: number): number => Math.round((rows.length * block) / (folds + 1));
  const scores: number[] = [];
  for (let fold = 1; fold <= folds; fold++) {
    const { onnx } = fitClassifier(pickExamples(examples, rows.slice(0, endOf(fold))), recipe);
    const judged = pickExamples(examples, rows.slice(endOf(fold), endOf(fold + 1)));
    scores.push(rankingOf(await runOnnx(onnx, judged.inputs), judged.target).auc);
  }
  return mean(scores.filter(Number.isFinite));
}
