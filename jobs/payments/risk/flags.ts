import { dryRun, promotedBy, rangeFlags } from '../../framework/contract/common-flags.ts';
import { instant, text, toggle } from '../../framework/contract/flag.ts';

export const riskTrainFlags = {
  testFrom: instant('score the models from this time on (default: the last 30% of payments)'),
  dryRun,
};

export const riskPromoteFlags = {
  modelRunId: text('ID', 'the run, or one model version of it (default: the latest run)'),
  force: toggle('promote a model that loses to the baseline; this is recorded'),
  rollback: toggle('undo the last promotion instead'),
  promotedBy,
  dryRun,
};

export const riskScoreFlags = { ...rangeFlags, dryRun };
