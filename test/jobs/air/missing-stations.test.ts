import { beforeAll, expect, it } from 'vitest';
import { citySilver } from '../../../tables/air-quality.ts';
import { hourlyCsv, Site } from '../../support/site.ts';

/** Each case has days of its own, a row an hour, and a value a station. `last` bounds the city's value in its last hour. */
const CASES = {
  'the city stays where it was when only its dirtiest station has reported': {
    readings: [[40, 20, 12, 16], [40]],
    last: [22, 22],
  },
  'and for hours after that': {
    readings: [[40, 20, 12, 16], [41], [39], [41], [39], [40]],
    last: [22, 22],
  },
  'it follows the change of those that report': {
    readings: [
      [40, 20, 12, 16],
      [80, 40],
    ],
    last: [38, 44],
  },
  'smoke that has reached every station is not thinned by their usual ratio': {
    readings: [...Array.from({ length: 30 }, (_, hour) => [40 + (hour % 3), 8 + (hour % 2)]), [100, 100], [105]],
    last: [102, 105],
  },
  'a missing station is never taken to be above both its last reading and the others': {
    readings: [[10, 60], [100]],
    last: [100, 100],
  },
  'a station that has gone fades out within a day': {
    readings: [[10, 400], ...Array.from({ length: 24 }, (_, hour) => [11 - (hour % 2)])],
    last: [10, 10],
  },
  'a station that is much like the rest leaves the plain mean as it is': {
    readings: [
      [30, 32, 33],
      [40, 42],
    ],
    last: [41, 41],
  },
};
const START = Date.parse('2024-01-01T00:00Z');
const APART = 100;

let rows;
beforeAll(async () => {
  const site = new Site();
  const cells = Object.values(CASES).flatMap(({ readings }, index) =>
    readings.flatMap((values, hour) => values.map((pm25, station) => [APART * index + hour, station, pm25])),
  );
  await site.importText(hourlyCsv(new Date(START).toISOString(), 'station_id,pm25', cells));
  await site.run('build', '--up-to', 'city-silver');
  rows = await site.rows(citySilver);
});

it.each(Object.keys(CASES).map((name, index) => [name, index]))('%s', (name, index) => {
  const { pm25_mean } = rows.findLast(({ hour }) => Math.floor((hour - START) / 3_600_000 / APART) === index);
  const [least, most] = CASES[name].last;
  expect(pm25_mean).toBeGreaterThanOrEqual(least - 1e-6);
  expect(pm25_mean).toBeLessThanOrEqual(most + 1e-6);
});
