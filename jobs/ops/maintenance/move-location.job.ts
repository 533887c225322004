import { defineJob } from '../../framework/contract/job.ts';
import { moveLocationFlags } from './flags.ts';

export const moveLocationJob = defineJob({
  name: 'move-location',
  summary: "accept a location's new coordinates, and either remove or keep its history",
  flags: moveLocationFlags,
  reads: [],
  writes: [],
  runtime: 'ml',
  workload: {},
  run: async (context, flags) => (await import('./move-location.ts')).moveLocation(context, flags),
});
