import { riskFeatures, riskModelRegistry, riskModelRuns, riskScores } from '../../../tables/payments-risk.ts';
import { defineJob } from '../../framework/contract/job.ts';
import { PAYMENTS_WORKLOAD } from '../define.ts';
import { riskPromoteFlags, riskScoreFlags, riskTrainFlags } from './flags.ts';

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
