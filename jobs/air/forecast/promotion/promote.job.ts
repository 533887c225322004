import { UsageError } from '../../../../support/errors.ts';
import { modelRegistry, modelRuns } from '../../../../tables/models.ts';
import { defineJob } from '../../../framework/contract/job.ts';
import { promoteFlags, registryFlags } from '../flags.ts';

export const promoteJob = defineJob({
  name: 'promote',
  aliases: ['promote-hanoi-pm25-model'],
  summary: "make a run's models the production ones",
  flags: promoteFlags,
  reads: [modelRuns],
  writes: [modelRegistry],
  runtime: 'ml',
  workload: {
    name: 'pm25-promote',
    dag: 'pm25_training',
    needsApproval: true,
    args: () => ['--latest', '--all-locations'],
  },
  async run(context, flags) {
    if (flags.latest === (flags.modelRunId !== undefined)) {
      throw new UsageError('Say which run to promote, with either --model-run-id ID or --latest.');
    }
    await (await import('./promote.ts')).promoteAll(context, flags);
  },
});

export const rollbackJob = defineJob({
  name: 'rollback',
  summary: 'undo the last promotion',
  flags: registryFlags,
  reads: [],
  writes: [modelRegistry],
  runtime: 'ml',
  run: async (context, flags) => (await import('./promote.ts')).rollBackAll(context, flags),
});
