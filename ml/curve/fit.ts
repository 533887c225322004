import { mapConcurrently } from '../../support/collections.ts';
import { withWorkerPool } from '../../support/worker-pool.ts';
import { type Forest, importanceOf } from '../boosting/forest.ts';
import type { ScaledNetwork } from '../network/network.ts';
import { trainNetwork } from '../network/train.ts';
import { withPredictor } from '../onnx/run.ts';
import {
  type CurveInputs,
  type Ensemble,
  ensembleToOnnx,
  everyPair,
  LATEST,
  LEVEL,
  MEMBER_KINDS,
  type MemberKind,
  type Members,
  predictPairs,
} from './ensemble.ts';
import { growForest } from './grow-forest.ts';
import { interpolated } from './knots.ts';
import { withoutGroups } from './outages.ts';
import { bestWeights, combined, type HeldOutParts } from './stacking.ts';
import type { CurveTask } from './task.ts';
import { TrainingData } from './training-data.ts';

export interface FittedCurve {
  readonly onnx: Uint8Array;
  /** The share of the forests' gain of each base input, and then of each input of the leads. */
  readonly importance: readonly number[];
  /** For each knot, every row's forecast by the fold that held it out: with its sources, and with no optional one. */
  readonly heldOut: readonly {
    readonly complete: Float64Array;
    readonly degraded: Float64Array;
    readonly actual: Float64Array;
  }[];
}

export async function fitCurve(task: CurveTask): Promise<FittedCurve> {
  const { inputs, forestInputs, knots, logOffset, optionalSources } = task;
  const data = new TrainingData(task);
  const { link, leadCount } = data;
  const folds = await trainFolds(task, data);
  const leadInputCount = inputs.ofLeads(everyPair([], [])).length;
  const toOnnx = (members: readonly Members[], weights: Ensemble['weights']): Uint8Array =>
    ensembleToOnnx({ link, forestInputs, folds: members, weights }, inputs.base.length, leadInputCount);

  /** For each knot. */
  const heldOutParts = async (given: CurveInputs): Promise<HeldOutParts[]> => {
    const parts = knots.map((lead): HeldOutParts => {
      const start = Float64Array.from(
        inputs.base[LEVEL]!,
        (level, row) => level + link.persistence[lead - 1]! * inputs.base[LATEST]![row]!,
      );
      return { start, network: start.slice(), forest: start.slice() };
    });
    for (const [fold, members] of folds.entries()) {
      const pairs = everyPair(data.heldOutRows(fold), knots);
      const ofLeads = given.ofLeads(pairs);
      for (const kind of MEMBER_KINDS) {
        const alone = toOnnx([members], { [kind]: Array(leadCount).fill(1) });
        const values = await withPredictor(alone, (predict) => predictPairs(predict, given, pairs, ofLeads));
        for (const [pair, row] of pairs.rows.entries()) {
          const own = parts[pair % knots.length]!;
          own[kind][row] = Math.log(values[pair]! + logOffset) - own.start[row]!;
        }
      }
    }
    return parts;
  };
  const complete = await heldOutParts(inputs);
  const degraded = optionalSources.length > 0 ? await heldOutParts(withoutGroups(inputs, optionalSources)) : complete;

  const actuals = knots.map((lead) =>
    Float64Array.from(task.times, (_, row) => task.outcomes[row * leadCount + lead - 1]!),
  );
  const weights = complete.map((parts, knot) =>
    bestWeights(
      parts,
      actuals[knot]!.map((value) => value + logOffset),
    ),
  );
  const ofEachLead = (kind: MemberKind): number[] =>
    Array.from({ length: leadCount }, (_, lead) => interpolated(knots, lead + 1, (knot) => weights[knot]![kind]));
  const heldOut = actuals.map((actual, knot) => {
    const values = (parts: readonly HeldOutParts[]): Float64Array =>
      actual.map((_, row) => Math.max(0, combined(parts[knot]!, weights[knot]!, row) - logOffset));
    return { complete: values(complete), degraded: values(degraded), actual };
  });

  const trees = folds.flatMap(({ forest }) => forest.trees);
  const gains = importanceOf({ base: 0, trees }, forestInputs.length + leadInputCount);
  const ofBase = inputs.base.map((_, input) => gains[forestInputs.indexOf(input)] ?? 0);
  return {
    onnx: toOnnx(folds, { network: ofEachLead('network'), forest: ofEachLead('forest') }),
    importance: [...ofBase, ...gains.slice(forestInputs.length)],
    heldOut,
  };
}

/** The networks train in this thread, while the other threads grow the forests. */
async function trainFolds({ settings, seed, threads, lightGbm }: CurveTask, data: TrainingData): Promise<Members[]> {
  const folds = Array.from({ length: settings.folds }, (_, fold) => fold);
  const trainNetworks = async (): Promise<ScaledNetwork[]> => {
    const networks: ScaledNetwork[] = [];
    for (const fold of folds) {
      const network = await trainNetwork(data.forNetwork(fold), settings.network, seed + fold);
      networks.push({ ...network, scaling: data.scaling });
    }
    return networks;
  };
  const worker = { module: new URL('./grow-forest.js', import.meta.url), run: growForest };
  const workers = Math.min(threads - 1, folds.length);
  const [forests, networks] = await withWorkerPool(worker, workers, (grow) => {
    const growFold = (fold: number): Promise<Forest> =>
      grow({ examples: data.forForest(fold), settings: { ...settings.forest, seed: seed + fold }, lightGbm });
    return Promise.all([mapConcurrently(folds, growFold, workers + 1), trainNetworks()]);
  });
  return folds.map((fold) => ({ network: networks[fold]!, forest: forests[fold]! }));
}
