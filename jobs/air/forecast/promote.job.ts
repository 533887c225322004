import { UsageError } from '../../../support/errors.ts';
import { HORIZONS } from '../../../tables/horizons.ts';
import { modelRegistry, modelRuns } from '../../../tables/models.ts';
import { dryRun, featureVersion, locationFlags } from '../../framework/contract/common-flags.ts';
import { forEachLocation } from '../../framework/contract/each-location.ts';
import { choice, text, toggle, withDefault } from '../../framework/contract/flag.ts';
import { defineJob } from '../../framework/contract/job.ts';
import { STATUSES } from '../../framework/models/registry.ts';

export const registryFlags = {
  ...locationFlags,
  horizonHour: choice(HORIZONS, 'only this horizon (default: all)'),
  promotedBy: text('NAME', 'who is recorded as having done it (default: the user)'),
  dryRun,
};

export const promoteFlags = {
  modelRunId: text('ID', 'the run, as `ais train` printed it'),
  latest: toggle("the location's most recent run"),
  force: toggle('promote a model that the gate refuses; this is recorded'),
  status: withDefault(choice(STATUSES, 'the status to give it'), 'production'),
  featureVersion,
  ...registryFlags,
};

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
    const { promote } = await import('./promote.ts');
    await forEachLocation(context, flags, (own, location) => promote(own, location, flags));
  },
});

export const rollbackJob = defineJob({
  name: 'rollback',
  summary: 'undo the last promotion',
  flags: registryFlags,
  reads: [],
  writes: [modelRegistry],
  runtime: 'ml',
  async run(context, flags) {
    const { rollBack } = await import('./promote.ts');
    await forEachLocation(context, flags, (own, location) => rollBack(own, location, flags));
  },
});
