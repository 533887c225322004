import { trainingDataset } from '../../../tables/features.ts';
import { modelRuns } from '../../../tables/models.ts';
import { forEachLocation } from '../../framework/contract/each-location.ts';
import { defineJob } from '../../framework/contract/job.ts';
import { trainFlags } from './flags.ts';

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
