import { WEBHOOK_SECRET, WEBHOOK_URL } from '../../../../config/constants.ts';
import { alertMessages } from '../../../../tables/alerts.ts';
import { currentCurves, hourlyPredictions, rawForecasts } from '../../../../tables/curves.ts';
import { servingFeatures } from '../../../../tables/features.ts';
import { modelRegistry } from '../../../../tables/models.ts';
import { predictions } from '../../../../tables/predictions.ts';
import { defineJob } from '../../../framework/contract/job.ts';
import { HOURLY_STEP, takesTurns } from '../../cycle/step.ts';
import { ingestJob } from '../../sources/ingest.job.ts';
import { predictFlags } from '../flags.ts';

export const predictJob = defineJob({
  name: 'predict',
  aliases: ['predict-hanoi-pm25'],
  summary: 'forecast with the production models and write the prediction table',
  flags: predictFlags,
  reads: [servingFeatures, modelRegistry],
  writes: [predictions, hourlyPredictions, currentCurves, rawForecasts, alertMessages],
  runtime: 'ml',
  workload: {
    name: 'pm25-predict',
    args: ({ checks }) => [
      '--all-locations',
      '--model-status',
      'production',
      '--max-feature-age-minutes',
      `${checks.feature_max_minutes}`,
      '--auto-promote',
    ],
    shards: ({ model }) => model.shards,
    schedule: '15 * * * *',
    ...HOURLY_STEP,
    secrets: () => [WEBHOOK_URL, WEBHOOK_SECRET],
    // It trains a location's first model.
    resources: { requests: { cpu: '100m', memory: '384Mi' }, limits: { cpu: '2', memory: '2Gi' } },
  },
  async awaitTurn(context, flags) {
    if (!takesTurns(flags)) return true;
    const { awaitTurn, ingestEnded } = await import('../../cycle/turn.ts');
    const { featuresBuilt } = await import('./readiness.ts');
    return awaitTurn(context, flags, [ingestEnded(ingestJob), featuresBuilt]);
  },
  run: async (context, flags) => (await import('./predict.ts')).predictAll(context, flags),
});
