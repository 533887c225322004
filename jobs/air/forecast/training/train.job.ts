import { trainingDataset } from '../../../../tables/features.ts';
import { modelRuns } from '../../../../tables/models.ts';
import { defineJob } from '../../../framework/contract/job.ts';
import { trainFlags } from '../flags.ts';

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
    shards: ({ model }) => model.shards,
    dag: 'pm25_training',
    schedule: '35 2 * * 0',
    resources: { requests: { cpu: '1', memory: '2Gi' }, limits: { cpu: '3', memory: '4Gi' } },
  },
  run: async (context, flags) => (await import('./train.ts')).trainAll(context, flags),
});
