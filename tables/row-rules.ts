// What a bronze row must be, whether it comes from a file, a service or Kafka.
import type { TableDefinition } from '../lakehouse/table-definition.ts';
import { airForecastsBronze, measurementsBronze } from './air-quality.ts';
import { openMeteoRaw, RAW_NAMES } from './aq.ts';
import { WEATHER_LIMITS, weatherBronze, weatherForecastsBronze } from './weather.ts';

export const MICROGRAMS = 'ug/m3';
/** µg/m³ for one of each unit of mass, by its spelling in small letters without punctuation. */
export const MASS_UNITS: Readonly<Record<string, number>> = { ugm3: 1, mgm3: 1000 };
/** Gases may be in these too. */
export const VOLUME_UNITS: readonly string[] = ['ppm', 'ppb'];

/** In clean air, noise takes a PM2.5 monitor this far below zero. Without those readings its mean would be too high. */
export const LEAST_PM25 = -5;

export interface RowRules {
  /** The time that cannot lie in the future. */
  readonly past: string;
  /** The least and the most of each column. */
  readonly limits: Readonly<Record<string, readonly [number, number]>>;
  /** Lower leasts for the `value` of some of its `parameter`s. */
  readonly leastByParameter?: Readonly<Record<string, number>>;
  /** Its `latitude` and `longitude` are a station's, which must lie within the location. @default false */
  readonly hasStations?: boolean;
}

const NOT_NEGATIVE = [0, Number.POSITIVE_INFINITY] as const;
const camsColumns = [...Object.values(RAW_NAMES), ...Object.keys(openMeteoRaw.columns).filter(isIndexOrCo2)];

function isIndexOrCo2(column: string): boolean {
  return column.startsWith('aqi') || column === 'co2';
}

export const ROW_RULES: ReadonlyMap<TableDefinition, RowRules> = new Map<TableDefinition, RowRules>([
  [
    measurementsBronze,
    {
      past: 'hour',
      limits: { value: NOT_NEGATIVE, coverage_pct: [0, 100] },
      leastByParameter: { pm25: LEAST_PM25 },
      hasStations: true,
    },
  ],
  [openMeteoRaw, { past: 'ts', limits: Object.fromEntries(camsColumns.map((column) => [column, NOT_NEGATIVE])) }],
  [airForecastsBronze, { past: 'issued_at', limits: { pm25: NOT_NEGATIVE } }],
  [weatherBronze, { past: 'hour', limits: WEATHER_LIMITS }],
  [weatherForecastsBronze, { past: 'issued_at', limits: WEATHER_LIMITS }],
]);
