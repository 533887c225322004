import { beforeAll, expect, it } from 'vitest';
import { citySilver } from '../../../tables/air-quality.ts';
import { builtCases } from '../../support/station-cases.ts';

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

let rowsOf;
beforeAll(async () => {
  rowsOf = await builtCases(CASES, 'city-silver', citySilver);
});

it.each(Object.keys(CASES))('%s', (name) => {
  const { pm25_mean } = rowsOf(name).at(-1);
  const [least, most] = CASES[name].last;
  expect(pm25_mean).toBeGreaterThanOrEqual(least - 1e-6);
  expect(pm25_mean).toBeLessThanOrEqual(most + 1e-6);
});
