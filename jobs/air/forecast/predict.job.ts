import { servingFeatures } from '../../../tables/features.ts';
import { modelRegistry } from '../../../tables/models.ts';
import { predictions } from '../../../tables/predictions.ts';
import { dryRun, featureVersion, locationFlags, rangeFlags } from '../../framework/contract/common-flags.ts';
import { forEachLocation } from '../../framework/contract/each-location.ts';
import { choice, instant, integer, withDefault } from '../../framework/contract/flag.ts';
import { defineJob } from '../../framework/contract/job.ts';

export const predictFlags = {
  baseHour: instant('the hour to forecast from (default: the latest with features)'),
  ...rangeFlags,
  ...locationFlags,
  modelStatus: withDefault(
    choice(['production', 'staging'], 'which models to use; the API serves production only'),
    'production',
  ),
  featureVersion,
  maxFeatureAgeMinutes: integer('N', 'fail when the latest features are older than this'),
  dryRun,
};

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
