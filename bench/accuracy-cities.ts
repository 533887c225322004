import type { Location } from '../config/location.ts';
import { defaultLocation } from '../config/location.ts';

export const LEADS = [1, 6, 12, 24, 48, 72];

export interface City {
  readonly location: Location;
  /** Within the test data. */
  readonly files: readonly string[];
  readonly testFrom: string;
  /** The MAE at each of `LEADS` of one untuned network and trees, measured apart from this benchmark on the same hours. */
  readonly reference: readonly number[];
  /** @default LEADS */
  readonly leads?: readonly number[];
  /** The alert level, and the PM2.5 over which a base hour is scored. @default every hour, at the 90th percentile */
  readonly episodesFrom?: number;
  /** For `ais backtest`. */
  readonly flags?: readonly string[];
}

function city(location: Location, testFrom: string, reference: readonly number[], kinds = ['pm25', 'weather']): City {
  return { location, testFrom, reference, files: kinds.map((kind) => `cities/${location.id}/${kind}.csv.gz`) };
}

export const NEW_YORK = city(
  { id: 'new-york', name: 'New York', latitude: 40.71, longitude: -73.99, timezone: 'America/New_York' },
  '2025-01-01',
  [0.56, 1.78, 2.15, 2.4, 2.66, 2.85],
  ['pm25', 'weather', 'forecasts'],
);

const BEIJING = city(
  { id: 'beijing', name: 'Beijing', latitude: 39.93, longitude: 116.42, timezone: 'Asia/Shanghai' },
  '2016-03-01',
  [5.18, 21.54, 33.22, 44, 51.36, 52.11],
);

export const SMOKE: City = {
  ...city({ ...NEW_YORK.location, id: 'new-york-smoke' }, '2023-05-01', [], ['pm25']),
  leads: Array.from({ length: 24 }, (_, hour) => hour + 1),
  episodesFrom: 55,
};

/** The three that report on time lie north of the city, in its cleanest air. */
export const BEIJING_LATE: City = {
  ...BEIJING,
  leads: [1, 6, 24],
  flags: ['--late-stations', 'Aotizhongxin,Dongsi,Guanyuan,Gucheng,Nongzhanguan,Shunyi,Tiantan,Wanliu,Wanshouxigong'],
};

export const CITIES: readonly City[] = [
  {
    location: defaultLocation,
    files: ['hourly/hanoi-pm25.csv', 'hourly/hanoi-weather.csv'],
    testFrom: '2019-10-01',
    reference: [7.44, 14.08, 15.76, 16.84, 18.91, 19.88],
  },
  NEW_YORK,
  BEIJING,
  city(
    { id: 'delhi', name: 'Delhi', latitude: 28.6, longitude: 77.19, timezone: 'Asia/Kolkata' },
    '2022-10-01',
    [10.51, 23.14, 26.05, 28.19, 31.41, 32.61],
  ),
  city(
    { id: 'dhaka', name: 'Dhaka', latitude: 23.8, longitude: 90.42, timezone: 'Asia/Dhaka' },
    '2024-01-01',
    [15.77, 26.71, 28.45, 29.41, 31.91, 32.81],
    ['pm25'],
  ),
  city(
    { id: 'shanghai', name: 'Shanghai', latitude: 31.21, longitude: 121.44, timezone: 'Asia/Shanghai' },
    '2015-01-01',
    [6.34, 14.54, 18.48, 21.98, 23.71, 24.44],
  ),
];
