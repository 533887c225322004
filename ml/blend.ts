// A model is a weighted mean of members, each a forest or a linear model with its own inputs and its own target.
import { type Forest, importanceOf, predictForest } from './boosting/forest.ts';
import type { BoostingSettings } from './boosting/train.ts';
import { type LinearModel, predictLinear } from './linear.ts';
import { type Examples, type Matrix, rowCount } from './matrix.ts';
import { forestOp } from './onnx/forest.ts';
import { DOUBLE, Graph, INPUT } from './onnx/graph.ts';
import { linearOp } from './onnx/linear.ts';
import { trainRidge } from './ridge.ts';

/** The member learns `ln(target + logOffset)` less the input `anchor`, which is never missing. */
export interface Link {
  readonly anchor: number;
  readonly logOffset: number;
}

export interface MemberRecipe {
  readonly weight: number;
  readonly inputs: readonly number[];
  readonly link?: Link;
  readonly learner: { readonly boosting: Partial<BoostingSettings> } | { readonly ridgePenalty: number };
}

export interface Member extends MemberRecipe {
  readonly model: Forest | LinearModel;
}

export type ForestTrainer = (train: Examples, settings: Partial<BoostingSettings>, validation?: Examples) => Forest;

export function trainMember(
  recipe: MemberRecipe,
  trainForest: ForestTrainer,
  train: Examples,
  validation?: Examples,
): Member {
  const { learner } = recipe;
  const own = examplesFor(recipe, train);
  const model =
    'boosting' in learner
      ? trainForest(own, learner.boosting, validation && examplesFor(recipe, validation))
      : trainRidge(own, learner.ridgePenalty);
  return { ...recipe, model };
}

/** Other inputs are blanked rather than removed, so that every member numbers them alike. */
function examplesFor({ inputs: wanted, link }: MemberRecipe, { inputs, target }: Examples): Examples {
  const blank = new Float32Array(target.length).fill(Number.NaN);
  return {
    inputs: inputs.map((column, index) => (wanted.includes(index) ? column : blank)),
    target: link ? target.map((value, row) => Math.log(value + link.logOffset) - inputs[link.anchor]![row]!) : target,
  };
}

export function predictBlend(members: readonly Member[], inputs: Matrix): Float64Array {
  const sums = new Float64Array(rowCount(inputs));
  for (const { model, link, weight } of members) {
    ('trees' in model ? predictForest(model, inputs) : predictLinear(model, inputs)).forEach((output, row) => {
      sums[row]! += weight * (link ? Math.exp(output + inputs[link.anchor]![row]!) - link.logOffset : output);
    });
  }
  return sums;
}

export function blendToOnnx(members: readonly Member[], inputCount: number): Uint8Array {
  const graph = new Graph();
  const inputs = graph.cast(INPUT, DOUBLE);
  const parts = members.map(({ model, link, weight }) => {
    let value = 'trees' in model ? forestOp(graph, model, inputs) : linearOp(graph, model, inputs);
    if (link) {
      const logarithm = graph.op('Add', [value, graph.columns(inputs, [link.anchor])]);
      value = graph.op('Sub', [graph.op('Exp', [logarithm]), graph.constant(link.logOffset)]);
    }
    return graph.op('Mul', [value, graph.constant(weight)]);
  });
  return graph.encode(
    inputCount,
    parts.reduce((sum, part) => graph.op('Add', [sum, part])),
  );
}

/** Each input's share of the forests' gain, weighted as the forests are. */
export function blendImportance(members: readonly Member[], inputCount: number): number[] {
  const shares = new Array<number>(inputCount).fill(0);
  for (const { model, weight } of members) {
    if (!('trees' in model)) continue;
    for (const [input, share] of importanceOf(model, inputCount).entries()) shares[input]! += weight * share;
  }
  const total = shares.reduce((sum, share) => sum + share, 0);
  return shares.map((share) => (total > 0 ? share / total : 0));
}
