// What a curve's model learns from, and how. The settings were chosen on hours before the periods that the docs report.

import type { InputGroup } from '../../../../ml/curve/outages.ts';
import type { CurveSettings } from '../../../../ml/curve/task.ts';
import { pick } from '../../../../ml/matrix.ts';
import {
  type FeatureName,
  gradientColumns,
  satelliteColumns,
  trajectoryColumns,
  weatherTrendColumns,
} from '../../../../tables/feature-columns.ts';
import type { FeatureSet } from '../../features/feature-set.ts';
import type { Dataset } from '../inputs/dataset.ts';
import { curveInputs, definitionsOf, type InputNames } from '../inputs/definitions.ts';
import { hourOf, steadyStations } from '../inputs/series.ts';

export const SETTINGS: CurveSettings = {
  folds: 4,
  network: {
    hidden: 192,
    dropout: 0.25,
    epochs: 12,
    leastSteps: 150,
    mostSteps: 340,
    batchRows: 256,
    learningRate: 0.008,
    weightDecay: 0.8,
    huberDelta: 0.5,
  },
  forest: {
    trees: 120,
    learningRate: 0.1,
    maxLeaves: 24,
    minLeafRows: 150,
    l2: 50,
    rowShare: 0.5,
    columnShare: 0.25,
    huberDelta: 0.7,
  },
  leadsPerRow: 5,
  mostPairs: 42_000,
  levelPower: 0.5,
};

/** The inputs that say how hard an hour is to forecast. */
export const ERROR_CLUES = ['spread_24h', 'spread_14d', 'roughness_24h'];
/** Of the city's median. It is added before the logarithm, so that noise in clean air does not count as a large change. */
const OFFSET_SHARE = 0.25;
/** An input needs values in this many hours, or in half of all. Fewer would only mark those hours. */
const LEAST_HOURS = 14 * 24;

/** That is judged on every so many hours. A prime meets each hour of the day. */
const SAMPLE_STRIDE = 5;

const namesOf = (columns: object): FeatureName[] => Object.keys(columns) as FeatureName[];

const WEATHER_NOW: readonly FeatureName[] = [
  'vis_km',
  'wind_u10',
  'wind_v10',
  'wind_speed',
  'pbl_height_m',
  'surface_pressure',
  'temperature_2m_c',
  'dewpoint_2m_c',
  'total_precipitation_mm',
];
const CALENDAR: readonly FeatureName[] = ['hour_sin', 'hour_cos', 'dow_sin', 'dow_cos', 'year_sin', 'year_cos'];
const WEATHER = [...WEATHER_NOW, ...namesOf(weatherTrendColumns)];
const FEATURES = [
  ...CALENDAR,
  ...WEATHER,
  ...namesOf({ ...gradientColumns, ...trajectoryColumns, ...satelliteColumns }),
];

/** A feature set with only what a curve and its baselines read. The rest would take longer to load than to learn from. */
export function forCurves<S extends Pick<FeatureSet, 'features'>>(set: S): S {
  const read: readonly string[] = [...FEATURES, 'pm25_mean', 'pm25_roll_mean_24h'];
  return { ...set, features: set.features.filter((name) => read.includes(name)) };
}

/** The inputs of the leads that the networks get too, and at which leads. */
const SAMPLED = [
  { names: ['usual_28d'], leads: Array.from({ length: 24 }, (_, hour) => hour + 1) },
  {
    names: [
      'wind_speed_12h',
      'wind_u_12h',
      'wind_v_12h',
      'dewpoint_change',
      'temperature_change',
      'pressure_change',
      'rain_24h',
    ].map((name) => `forecast_${name}`),
    leads: [3, 6, 12, 18, 24, 36, 48, 60, 72],
  },
];

/** These tell the season. A network that has seen few years takes the weather of each for the season's own. */
const SEASONAL = /^(level|spread_14d|surface_pressure|temperature_2m_c|dewpoint_2m_c)$/;
const SEASONAL_HOURS = 2 * 330 * 24;

interface Source {
  owns(input: string): boolean;
  /** It is missing when none of these is there. A cloudy day's pixel count still is. */
  showsIn(input: string): boolean;
}

const among =
  (names: readonly string[]) =>
  (input: string): boolean =>
    names.includes(input);
const isForecast = (input: string): boolean => input.startsWith('forecast_');

/** The sources that a forecast can do without. */
export const SOURCES: Readonly<Record<string, Source>> = {
  weather: { owns: among(WEATHER), showsIn: among(WEATHER_NOW) },
  weather_forecast: { owns: isForecast, showsIn: (input) => isForecast(input) && input.endsWith('@24') },
  trajectories: { owns: among(namesOf(trajectoryColumns)), showsIn: among(['n_traj']) },
  satellites: { owns: among(namesOf(satelliteColumns)), showsIn: (input) => input.endsWith('_valid_pct') },
};

export function indexesOf(names: readonly string[], isWanted: (name: string) => boolean): number[] {
  return names.flatMap((name, index) => (isWanted(name) ? index : []));
}

export function groupOf({ inputs, lead_inputs }: InputNames, { owns }: Source): InputGroup {
  return { base: indexesOf(inputs, owns), ofLeads: indexesOf(lead_inputs, owns) };
}

/** The inputs that these hours have enough of. The core feature set goes without forecasts and single stations. */
export function inputsFor(dataset: Dataset, median: number, isCore: boolean): InputNames {
  const { series, hours, features } = dataset;
  const log_offset = Math.max(0.5, OFFSET_SHARE * median);
  const { ofHour, ofLead } = definitionsOf(series, log_offset);
  const candidates = [
    ...Object.keys(ofHour).filter((name) => !name.startsWith('station:')),
    ...(isCore ? [] : steadyStations(series, hours.map(hourOf)).map((id) => `station:${id}`)),
    ...FEATURES.filter((name) => features.has(name)),
    ...SAMPLED.flatMap(({ names, leads }) => names.flatMap((name) => leads.map((lead) => `${name}@${lead}`))),
  ].filter((name) => !(isCore && isForecast(name)));
  const sampled = [...hours.keys()].filter((row) => row % SAMPLE_STRIDE === 0);
  const sample = {
    ...dataset,
    hours: sampled.map((row) => hours[row] as Date),
    features: new Map([...features].map(([name, values]) => [name, pick(values, sampled)])),
  };
  const { base } = curveInputs(sample, { inputs: candidates, lead_inputs: [], log_offset });
  const least = Math.min(LEAST_HOURS, hours.length / 2) / SAMPLE_STRIDE;
  const inputs = candidates.filter((_, input) => base[input]!.filter((value) => !Number.isNaN(value)).length >= least);
  const lead_inputs = Object.keys(ofLead).filter((name) => !isForecast(name) || inputs.some(isForecast));
  return { inputs, lead_inputs, log_offset };
}

export function networkInputsOf({ inputs }: InputNames, hourCount: number): number[] {
  return indexesOf(inputs, (name) => hourCount >= SEASONAL_HOURS || !SEASONAL.test(name));
}

export function forestInputsOf({ inputs }: InputNames): number[] {
  return indexesOf(inputs, (name) => !name.includes('@'));
}
