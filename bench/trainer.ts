import { loadConfig } from '../config/load.ts';
import { defaultLocation } from '../config/location.ts';
import { chosenFeatures } from '../jobs/air/features/feature-sets.ts';
import { loadHours } from '../jobs/air/forecast/inputs/dataset.ts';
import { sampleOf } from '../jobs/air/forecast/model/evaluate.ts';
import { SETTINGS } from '../jobs/air/forecast/training/recipe.ts';
import { cityPm25 } from '../jobs/air/target.ts';
import { withContext } from '../jobs/framework/contract/context.ts';
import { predictForest } from '../ml/boosting/forest.ts';
import type { ForestTrainer } from '../ml/boosting/train.ts';
import { type BoostingSettings, DEFAULT_BOOSTING, trainForest } from '../ml/boosting/train.ts';
import { findLightGbm, lightGbmTrainer } from '../ml/lightgbm.ts';
import { type Examples, mean, pick, pickRows } from '../ml/matrix.ts';
import { errorsOf } from '../ml/metrics.ts';
import { createLogger } from '../support/log.ts';
import { textTable } from '../support/text.ts';
import { AIS, type Benchmark, measureNode } from './measure.ts';
import { inputFiles } from './pipeline.ts';
import { testLightGbm } from './test-lightgbm.ts';

const SEEDS = [1, 2, 3, 4, 5];

export const trainer: Benchmark = {
  name: 'trainer',
  async run(folder) {
    const trainers = [trainForest, lightGbmTrainer(findLightGbm(process.env.LIGHTGBM_LIBRARY ?? testLightGbm()))];
    const { files, title } = await inputFiles(folder);
    for (const args of [['import', ...files], ['build']]) await measureNode([AIS, ...args], folder);
    const config = loadConfig({ env: { ICEBERG_WAREHOUSE: `${folder}/warehouse` } });
    const series = {
      config,
      log: createLogger(process.stderr),
      env: process.env,
      print: console.log,
      signal: new AbortController().signal,
    };
    const dataset = await withContext(series, (context) =>
      loadHours(context, cityPm25(defaultLocation), chosenFeatures(config)),
    );
    const cut = Math.floor(0.8 * dataset.hours.length);
    const { target } = sampleOf(dataset, 24);
    // A column that was never measured would cost LightGBM a copy that our trainer skips.
    const measured = [...dataset.features.values()].filter((values) => values.some((value) => !Number.isNaN(value)));
    const examplesOf = (isWanted: (row: number) => boolean): Examples => {
      const rows = [...target.keys()].filter((row) => isWanted(row) && !Number.isNaN(target[row]));
      return { inputs: pickRows(measured, rows), target: pick(target, rows) };
    };
    const [train, test] = [examplesOf((row) => row < cut - 24), examplesOf((row) => row >= cut)];

    const subsampled = { ...SETTINGS.forest, trees: DEFAULT_BOOSTING.trees, huberDelta: DEFAULT_BOOSTING.huberDelta };
    const rows = Object.entries({
      'ours: 24 leaves, subsampled': subsampled,
      'plain: 31 leaves': DEFAULT_BOOSTING,
    }).map(([name, settings]) => {
      const [ours, theirs] = trainers.map((grow) => race(grow, settings, train, test)) as [Result, Result];
      const times = [ours.seconds, theirs.seconds, ours.seconds / theirs.seconds].map((value) => value.toFixed(2));
      return [name, ...times, ...[ours.mae, theirs.mae, ours.mae / theirs.mae].map((value) => value.toFixed(3))];
    });
    const header = ['settings', 'ours s', 'LightGBM s', 'ratio', 'our MAE', 'LightGBM MAE', 'ratio'];
    return `300 trees on ${train.target.length} rows, one thread, mean of ${SEEDS.length} seeds, on ${title}\n${textTable(header, rows)}`;
  },
};

interface Result {
  readonly seconds: number;
  readonly mae: number;
}

/** Both times run from arrays in memory to a `Forest`, binning included. */
function race(grow: ForestTrainer, settings: Partial<BoostingSettings>, train: Examples, test: Examples): Result {
  const results = SEEDS.map((seed) => {
    const started = performance.now();
    const forest = grow(train, { ...settings, seed });
    return {
      seconds: (performance.now() - started) / 1000,
      mae: errorsOf(predictForest(forest, test.inputs), test.target).mae,
    };
  });
  return { seconds: mean(results.map(({ seconds }) => seconds)), mae: mean(results.map(({ mae }) => mae)) };
}
