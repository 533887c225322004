// From concentrations in µg/m³ to index values, as SQL over the columns of the components table.
import type { AQI_METHODS } from '../../../config/constants.ts';
import { literal } from '../../../lakehouse/sql.ts';
import type { Pollutant } from '../../../tables/aq.ts';
import { microgramsPerPpb } from './units.ts';

export interface Scale {
  readonly indexOf: Readonly<Record<Pollutant, string>>;
  /** The index of a PM2.5 value. */
  pm25(value: string): string;
  /** A NowCast to one decimal, as the method's owner publishes it. */
  tenths(value: string): string;
  readonly needsParticles: boolean;
  /** Up to 50, 100, 150, 200, 300, and above. */
  readonly categories: readonly string[];
}

/** A band's lowest concentration and index, and its highest. */
type Band = readonly [number, number, number, number];

/** Values under the first band have no index, and the last band goes on without end. */
function interpolate(value: string, bands: readonly Band[]): string {
  // The small addition makes a half round up although doubles cannot hold it exactly.
  const within = ([low, lowIndex, high, highIndex]: Band): string =>
    `floor((${value} - ${low}) * ${literal((highIndex - lowIndex) / (high - low))} + ${literal(lowIndex + 0.5000001)})`;
  return `CASE ${bands
    .map((band) => `WHEN ${value} >= ${band[0]} THEN ${within(band)}`)
    .reverse()
    .join(' ')} END`;
}

const EPA_TOPS = [50, 100, 150, 200, 300, 500];
const STEPS_OF_100 = [50, 100, 150, 200, 300, 400, 500];

/** The EPA truncates to whole steps, and each band starts one step above the last, so nothing falls between. */
function epaBands(tops: readonly number[], indexes = EPA_TOPS): Band[] {
  return tops.map((top, band) => [(tops[band - 1] ?? -1) + 1, (indexes[band - 1] ?? -1) + 1, top, indexes[band] ?? 0]);
}

function epa(
  pm25Tops: readonly number[],
  indexes: number[],
  others: Record<'pm10' | 'o3' | 'co' | 'so2' | 'no2', number[]>,
): Scale {
  const steps = (value: string, micrograms: number): string => `floor(${value} / ${literal(micrograms)} + 1e-6)`;
  const bands = (tops: readonly number[]): Band[] => epaBands(tops, indexes);
  const pm25 = (value: string): string => interpolate(steps(value, 0.1), bands(pm25Tops));
  const o3 = microgramsPerPpb('o3');
  const so2 = microgramsPerPpb('so2');
  const capped = (index: string, most: number): string => `CASE WHEN ${index} > ${most} THEN ${most} ELSE ${index} END`;
  return {
    pm25,
    indexOf: {
      pm25: pm25('pm25_24h_avg'),
      pm10: interpolate(steps('pm10_24h_avg', 1), bands(others.pm10)),
      o3: `greatest(${capped(interpolate(steps('o3_8h_avg', o3), bands([54, 70, 85, 105, 200])), 300)},
        ${interpolate(steps('o3_1h_max', o3), bands(others.o3).slice(2))})`,
      no2: interpolate(steps('no2_1h_max', microgramsPerPpb('no2')), bands(others.no2)),
      so2: `greatest(${capped(interpolate(steps('so2_1h_max', so2), bands(others.so2.slice(0, 4))), 200)},
        ${interpolate(steps('so2_24h_avg', so2), bands(others.so2).slice(4))})`,
      co: interpolate(steps('co_8h_avg', 100 * microgramsPerPpb('co')), bands(others.co)),
    },
    tenths: (value) => `${steps(value, 0.1)} / 1e1`,
    needsParticles: false,
    categories: ['Good', 'Moderate', 'Unhealthy for Sensitive Groups', 'Unhealthy', 'Very Unhealthy', 'Hazardous'],
  };
}

function vietnamese(value: string, tops: readonly number[]): string {
  return interpolate(
    value,
    tops.map((top, band) => [tops[band - 1] ?? 0, STEPS_OF_100[band - 1] ?? 0, top, STEPS_OF_100[band] ?? 0]),
  );
}
const rounded = (value: string): string => `floor(${value} * 10 + 5000001e-7) / 1e1`;
const vietnamesePm25 = (value: string): string => vietnamese(rounded(value), [25, 50, 80, 150, 250, 350, 500]);

/** The EPA's tops are in tenths of a µg/m³ for PM2.5, µg/m³ for PM10, tenths of a ppm for CO, and else ppb. */
export const SCALES: Readonly<Record<(typeof AQI_METHODS)[number], Scale>> = {
  epa_2024: epa([90, 354, 554, 1254, 2254, 3254], EPA_TOPS, {
    pm10: [54, 154, 254, 354, 424, 604],
    o3: [0, 124, 164, 204, 404, 604],
    co: [44, 94, 124, 154, 304, 504],
    so2: [35, 75, 185, 304, 604, 1004],
    no2: [53, 100, 360, 649, 1249, 2049],
  }),
  epa_2012: epa([120, 354, 554, 1504, 2504, 3504, 5004], STEPS_OF_100, {
    pm10: [54, 154, 254, 354, 424, 504, 604],
    o3: [0, 124, 164, 204, 404, 504, 604],
    co: [44, 94, 124, 154, 304, 404, 504],
    so2: [35, 75, 185, 304, 604, 804, 1004],
    no2: [53, 100, 360, 649, 1249, 1649, 2049],
  }),
  // The hourly index of Decision 1459/QD-TCMT.
  vn_aqi: {
    pm25: vietnamesePm25,
    indexOf: {
      pm25: vietnamesePm25('pm25_nowcast'),
      pm10: vietnamese(rounded('pm10_nowcast'), [50, 150, 250, 350, 420, 500, 600]),
      o3: vietnamese('o3_1h_max', [160, 200, 300, 400, 800, 1000, 1200]),
      no2: vietnamese('no2_1h_max', [100, 200, 700, 1200, 2350, 3100, 3850]),
      so2: vietnamese('so2_1h_max', [125, 350, 550, 800, 1600, 2100, 2630]),
      co: vietnamese('co_1h_max', [10_000, 30_000, 45_000, 60_000, 90_000, 120_000, 150_000]),
    },
    tenths: rounded,
    needsParticles: true,
    categories: ['Good', 'Moderate', 'Poor', 'Bad', 'Very Bad', 'Hazardous'],
  },
};

export function categoryOf(index: string, { categories }: Scale): string {
  const cases = categories.map((name, band) => `WHEN ${index} > ${EPA_TOPS[band - 1] ?? -1} THEN ${literal(name)}`);
  return `CASE ${cases.reverse().join(' ')} END`;
}
