import { WEBHOOK_URL } from '../../../config/constants.ts';
import { servingFeatures } from '../../../tables/features.ts';
import { modelRegistry } from '../../../tables/models.ts';
import { forecastScores, predictions } from '../../../tables/predictions.ts';
import { defineJob } from '../../framework/contract/job.ts';
import { checkFlags } from './flags.ts';

export const checkJob = defineJob({
  name: 'check',
  aliases: ['check-pm25-serving'],
  summary: 'check the data, the models and the services; exits with 1 when a check fails',
  flags: checkFlags,
  reads: [servingFeatures, modelRegistry, predictions, forecastScores],
  writes: [],
  runtime: 'ml',
  workload: {
    name: 'pm25-serving-check',
    args: () => ['--all-locations'],
    schedule: '25 * * * *',
    // `alert-delivery` asks whether there is a webhook, and whether it is the one that was warned.
    secrets: () => [WEBHOOK_URL],
    rights: [
      { apiGroups: ['batch'], resources: ['cronjobs', 'jobs'], verbs: ['get', 'list'] },
      { apiGroups: [''], resources: ['pods'], verbs: ['list'] },
    ],
  },
  run: async (context, flags) => (await import('./run-checks.ts')).runChecks(context, flags),
});
