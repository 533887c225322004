import {
  blendImportance,
  blendToOnnx,
  type ForestTrainer,
  type Member,
  type MemberRecipe,
  predictBlend,
  trainMember,
} from './blend.ts';
import { type BoostingSettings, DEFAULT_BOOSTING, trainForest } from './boosting/train.ts';
import { twoFolds } from './folds.ts';
import { type Examples, type Matrix, mean, pickExamples } from './matrix.ts';
import { seededRandom } from './random.ts';

/** The share of training rows that lose each optional source, so that the model can do without it. */
const OUTAGE_SHARE = 0.1;
/** The folds only size the model and sample its errors, so they take steps this many times longer, and as many times fewer. */
const FOLD_SPEEDUP = 2.5;
/** Twice the examples bear more trees than the folds stopped at. */
const REFIT_TREE_FACTOR = 1.25;

export interface FitTask {
  /** In time order. */
  readonly examples: Examples;
  /** The examples from this row on are held out together, as a future that the first fold has not seen. */
  readonly validationFrom: number;
  readonly members: readonly MemberRecipe[];
  /** The inputs of each source that may be missing at serving time. */
  readonly optionalSources: readonly (readonly number[])[];
  readonly seed: number;
  /** The LightGBM library to grow the trees with, in place of our own trainer. */
  readonly lightGbm?: string | undefined;
}

export interface Fitted {
  readonly onnx: Uint8Array;
  /** Each input's share of the model's gain. */
  readonly importance: readonly number[];
  /** Each example's forecast by the fold that did not learn from it: with its sources, and with no optional one. */
  readonly heldOut: { readonly complete: Float64Array; readonly degraded: Float64Array };
}

/** Two folds stop early on what they hold out. The model is then fitted at their size, on all the examples. */
export async function fitModel({
  examples,
  validationFrom,
  seed,
  lightGbm,
  optionalSources,
  members,
}: FitTask): Promise<Fitted> {
  const grow: ForestTrainer = lightGbm ? (await import('./lightgbm.ts')).lightGbmTrainer(lightGbm) : trainForest;
  const { length } = examples.target;
  const outages = optionalSources.map((inputs, source) => {
    const random = seededRandom(seed + source + 1);
    return { inputs, rows: [...examples.target.keys()].filter(() => random() < OUTAGE_SHARE) };
  });
  const all = { ...examples, inputs: masked(examples.inputs, outages) };
  const recipes = members.map((recipe) => withBoosting(recipe, () => ({ seed })));

  const heldOut = { complete: new Float64Array(length), degraded: new Float64Array(length) };
  const folds = twoFolds(length, validationFrom).map(({ train: trainRows, holdOut }): Member[] => {
    const train = pickExamples(all, trainRows);
    const held = pickExamples(examples, holdOut);
    const blend = recipes.map((recipe) => trainMember(withBoosting(recipe, fasterSchedule), grow, train, held));
    const withoutSources = masked(
      held.inputs,
      optionalSources.map((inputs) => ({ inputs, rows: [...holdOut.keys()] })),
    );
    const complete = predictBlend(blend, held.inputs);
    const degraded = predictBlend(blend, withoutSources);
    holdOut.forEach((row, index) => {
      heldOut.complete[row] = complete[index]!;
      heldOut.degraded[row] = degraded[index]!;
    });
    return blend;
  });

  const final = recipes.map((recipe, member) => {
    const sizes = folds
      .map((blend) => blend[member]!.model)
      .map((model) => ('trees' in model ? model.trees.length : 0));
    return trainMember(
      withBoosting(recipe, ({ trees }) => ({
        trees: Math.min(trees, Math.round(FOLD_SPEEDUP * REFIT_TREE_FACTOR * mean(sizes))),
      })),
      grow,
      all,
    );
  });
  const inputCount = examples.inputs.length;
  return { onnx: blendToOnnx(final, inputCount), importance: blendImportance(final, inputCount), heldOut };
}

type Adjustment = (settings: BoostingSettings) => Partial<BoostingSettings>;

const fasterSchedule: Adjustment = ({ trees, learningRate, patience }) => ({
  trees: Math.ceil(trees / FOLD_SPEEDUP),
  learningRate: learningRate * FOLD_SPEEDUP,
  patience: Math.ceil(patience / FOLD_SPEEDUP),
});

function withBoosting(recipe: MemberRecipe, adjust: Adjustment): MemberRecipe {
  if (!('boosting' in recipe.learner)) return recipe;
  const settings = { ...DEFAULT_BOOSTING, ...recipe.learner.boosting };
  return { ...recipe, learner: { boosting: { ...settings, ...adjust(settings) } } };
}

function masked(inputs: Matrix, outages: readonly { inputs: readonly number[]; rows: readonly number[] }[]): Matrix {
  return inputs.map((values, input) => {
    const outage = outages.find((each) => each.inputs.includes(input));
    if (!outage) return values;
    const copy = values.slice();
    for (const row of outage.rows) copy[row] = Number.NaN;
    return copy;
  });
}
