import { HORIZONS } from '../../../tables/horizons.ts';
import {
  dryRun,
  featureFlags,
  featureVersion,
  locationFlags,
  promotedBy,
  rangeFlags,
  shardFlags,
} from '../../framework/contract/common-flags.ts';
import { choice, type FlagValues, instant, integer, text, toggle, withDefault } from '../../framework/contract/flag.ts';
import { STATUSES } from '../../framework/models/registry.ts';
import { turnFlags } from '../cycle/step.ts';

const sharingFlags = {
  ...shardFlags('locations'),
  workers: integer('N', 'how many worker processes share them here', { setting: 'model.workers' }),
};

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
  autoPromote: toggle(
    'first train and promote a model where there is none, and with "promotion: automatic" promote the latest run, both through the gate; train again as a short history grows; without a model, serve the best baseline',
  ),
  ...turnFlags,
  ...sharingFlags,
  dryRun,
};

export type PredictFlags = FlagValues<typeof predictFlags>;

export const registryFlags = {
  ...locationFlags,
  horizonHour: choice(HORIZONS, 'only this horizon (default: all)'),
  promotedBy,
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

export const modelFlags = {
  modelType: text('TYPE', 'boosting, or lightgbm for the LightGBM library', { setting: 'model.type' }),
  seed: integer('N', 'the seed for subsampling', { setting: 'model.seed' }),
};

export const trainFlags = {
  ...locationFlags,
  ...featureFlags,
  ...modelFlags,
  outputDir: text('URI', 'where the artifacts go, in place of ARTIFACTS/LOCATION_pm25', { env: 'MODEL_OUTPUT_DIR' }),
  ...sharingFlags,
  dryRun,
};
