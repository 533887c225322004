import { riskFeatures, riskModelRegistry, riskModelRuns, riskScores } from '../../../tables/payments-risk.ts';
import { registryFlags } from '../../air/forecast/promote.job.ts';
import { dryRun, rangeFlags } from '../../framework/contract/common-flags.ts';
import { instant, text, toggle } from '../../framework/contract/flag.ts';
import { defineJob } from '../../framework/contract/job.ts';
import { PAYMENTS_WORKLOAD } from '../define.ts';

export const riskTrainFlags = {
  testFrom: instant('score the models from this time on (default: the last 30% of payments)'),
  dryRun,
};

export const riskTrainJob = defineJob({
  name: 'payments-risk-train',
  aliases: ['train-risk-model'],
  summary: 'train logistic regression and boosting on chargebacks; never promotes',
  flags: riskTrainFlags,
  reads: [riskFeatures],
  writes: [riskModelRuns],
  runtime: 'ml',
  workload: { ...PAYMENTS_WORKLOAD, dag: 'payments_training', schedule: '50 3 * * 1' },
  run: async (context, flags) => (await import('./train.ts')).trainRisk(context, flags),
});

export const riskPromoteFlags = {
  modelRunId: text('ID', 'the run, or one model version of it (default: the latest run)'),
  force: toggle('promote a model that loses to the baseline; this is recorded'),
  rollback: toggle('undo the last promotion instead'),
  promotedBy: registryFlags.promotedBy,
  dryRun,
};

export const riskPromoteJob = defineJob({
  name: 'payments-risk-promote',
  summary: "make a run's better risk model the production one",
  flags: riskPromoteFlags,
  reads: [riskModelRuns],
  writes: [riskModelRegistry],
  runtime: 'ml',
  workload: { ...PAYMENTS_WORKLOAD, dag: 'payments_training', needsApproval: true },
  run: async (context, flags) => (await import('./promote.ts')).promoteRisk(context, flags),
});

export const riskScoreFlags = { ...rangeFlags, dryRun };

export const riskScoreJob = defineJob({
  name: 'payments-risk-score',
  summary: 'score new payments with the production risk model',
  flags: riskScoreFlags,
  reads: [riskFeatures, riskModelRegistry],
  writes: [riskScores],
  runtime: 'ml',
  workload: { ...PAYMENTS_WORKLOAD, schedule: '50 * * * *' },
  run: async (context, flags) => (await import('./score.ts')).scoreRisk(context, flags),
});
