import { trainingDataset } from '../../../tables/features.ts';
import { modelRuns } from '../../../tables/models.ts';
import { dryRun, featureFlags, locationFlags } from '../../framework/contract/common-flags.ts';
import { forEachLocation } from '../../framework/contract/each-location.ts';
import { integer, text } from '../../framework/contract/flag.ts';
import { defineJob } from '../../framework/contract/job.ts';

export const modelFlags = {
  modelType: text('TYPE', 'boosting, or lightgbm for the LightGBM library', { setting: 'model.type' }),
  seed: integer('N', 'the seed for subsampling', { setting: 'model.seed' }),
};

export const trainFlags = {
  ...locationFlags,
  ...featureFlags,
  ...modelFlags,
  outputDir: text('URI', 'where the artifacts go, in place of ARTIFACTS/LOCATION_pm25', { env: 'MODEL_OUTPUT_DIR' }),
  dryRun,
};

export const trainJob = defineJob({
  name: 'train',
  aliases: ['train-hanoi-pm25'],
  summary: 'train a model for each horizon and record the run; never promotes',
  flags: trainFlags,
  reads: [trainingDataset],
  writes: [modelRuns],
  runtime: 'ml',
  workload: {
    name: 'pm25-train',
    args: () => ['--all-locations'],
    dag: 'pm25_training',
    schedule: '35 2 * * 0',
    resources: { requests: { cpu: '1', memory: '2Gi' }, limits: { cpu: '3', memory: '4Gi' } },
  },
  async run(context, flags) {
    const { train } = await import('./train.ts');
    await forEachLocation(context, flags, (own, location) => train(own, location, flags));
  },
});
