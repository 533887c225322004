import { servingFeatures } from '../../../tables/features.ts';
import { modelRegistry } from '../../../tables/models.ts';
import { predictions } from '../../../tables/predictions.ts';
import { forEachLocation } from '../../framework/contract/each-location.ts';
import { defineJob } from '../../framework/contract/job.ts';
import { predictFlags } from './flags.ts';

export const predictJob = defineJob({
  name: 'predict',
  aliases: ['predict-hanoi-pm25'],
  summary: 'forecast with the production models and write the prediction table',
  flags: predictFlags,
  reads: [servingFeatures, modelRegistry],
  writes: [predictions],
  runtime: 'ml',
  workload: {
    name: 'pm25-predict',
    args: ({ checks }) => [
      '--all-locations',
      '--model-status',
      'production',
      '--max-feature-age-minutes',
      `${checks.feature_max_minutes}`,
    ],
    schedule: '15 * * * *',
  },
  async run(context, flags) {
    const { predict } = await import('./predict.ts');
    await forEachLocation(context, flags, (own, location) => predict(own, location, flags));
  },
});
