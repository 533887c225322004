// Which models train on which features. The settings were chosen on hours before the periods that the docs report.
import type { MemberRecipe } from '../../../ml/blend.ts';
import {
  AIR_OUTLOOK,
  type FeatureName,
  outlookNames,
  relativeFeatureColumns,
  satelliteColumns,
  trajectoryColumns,
  WEATHER_OUTLOOK,
  weatherTrendColumns,
} from '../../../tables/feature-columns.ts';
import type { Horizon } from '../../../tables/horizons.ts';
import { coreSet, type FeatureSet } from '../features/feature-sets.ts';
import { LOG_OFFSET } from '../features/relative-definitions.ts';
import { inputNames } from './inputs.ts';

const SOURCES = ['weather', 'weather_forecast', 'air_quality_forecast'] as const;
export type Source = (typeof SOURCES)[number];

const WEATHER_NOW: readonly FeatureName[] = [
  'vis_km',
  'wind_u10',
  'wind_v10',
  'wind_speed',
  'wind_dir',
  'pbl_height_m',
  'low_pbl',
  'surface_pressure',
  'temperature_2m_c',
  'dewpoint_2m_c',
  'total_precipitation_mm',
];

/** The features that say how hard an hour is to forecast. */
export const ERROR_SCALE_FEATURES: readonly FeatureName[] = ['log_std_24h', 'log_std_14d'];

/** The features that each source gives a horizon's model. A source is missing when none of its `presenceFeatures` is there. */
export function sourcesOf(
  horizon: Horizon,
): Record<Source, { features: readonly FeatureName[]; presenceFeatures: readonly FeatureName[] }> {
  const weather = outlookNames(WEATHER_OUTLOOK, [horizon]);
  const air = outlookNames(AIR_OUTLOOK, [horizon]);
  return {
    weather: {
      features: [...WEATHER_NOW, ...(Object.keys(weatherTrendColumns) as FeatureName[])],
      presenceFeatures: WEATHER_NOW,
    },
    weather_forecast: { features: weather, presenceFeatures: weather },
    air_quality_forecast: { features: air, presenceFeatures: air },
  };
}

/** Like `sourcesOf`, for core features that most sites have no source for. A cloudy day's pixel count is still there. */
export const ORIGIN_SOURCES: Record<
  string,
  { features: readonly FeatureName[]; presenceFeatures: readonly FeatureName[] }
> = {
  trajectories: { features: Object.keys(trajectoryColumns) as FeatureName[], presenceFeatures: ['n_traj'] },
  satellites: {
    features: Object.keys(satelliteColumns) as FeatureName[],
    presenceFeatures: ['s5p_no2_valid_pct', 's5p_aer_ai_valid_pct', 'aod_valid_pct'],
  },
};

export const TREES = {
  trees: 300,
  learningRate: 0.04,
  maxLeaves: 15,
  minLeafRows: 100,
  l2: 50,
  rowShare: 0.5,
  columnShare: 0.2,
};

export function membersOf(set: FeatureSet, horizon: Horizon): MemberRecipe[] {
  const names = inputNames(set.features);
  const indexes = (...groups: (readonly FeatureName[])[]): number[] =>
    inputNames(groups.flat()).map((name) => names.indexOf(name));
  const core = coreSet.features;
  const onCore = { inputs: indexes(core), learner: { boosting: { ...TREES, columnShare: 0.5 } } };
  if (set.name === coreSet.name) return [{ weight: 1, ...onCore }];

  // What differs from year to year is kept from the members that work in ratios, so that they hold when it moves.
  const unlessLevel = (name: FeatureName): boolean =>
    !/^(log_level|pm25_(me|lag|roll)|month|season|station_count)/.test(name);
  const forThisHorizon = (name: FeatureName): boolean => !name.startsWith('usual_') || name.endsWith(`_${horizon}h`);
  const relative = [
    ...(Object.keys(relativeFeatureColumns) as FeatureName[]).filter(forThisHorizon).filter(unlessLevel),
    ...Object.values(sourcesOf(horizon)).flatMap(({ features }) => features),
  ];
  const ratio = { anchor: names.indexOf('log_level'), logOffset: LOG_OFFSET };
  // Ratios give the typical outcome and the lowest MAE. Levels give the mean, which keeps RMSE down in episodes.
  return [
    { weight: 0.5, link: ratio, inputs: indexes(relative, core.filter(unlessLevel)), learner: { boosting: TREES } },
    { weight: 0.1, link: ratio, inputs: indexes(relative, ['hour_sin', 'hour_cos']), learner: { ridgePenalty: 0.02 } },
    { weight: 0.2, inputs: indexes(relative, core), learner: { boosting: TREES } },
    { weight: 0.2, ...onCore },
  ];
}
